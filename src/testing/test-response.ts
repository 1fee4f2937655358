import type { OutgoingHttpHeaders } from 'node:http';
import type { LightMyRequestResponse } from '../http/index.ts';
import type { Recording } from './recorder.ts';

const ENTITIES: Readonly<Record<string, string>> = {
  '&amp;': '&',
  '&lt;': '<',
  '&gt;': '>',
  '&quot;': '"',
  '&#39;': "'",
};

/** A response, with a record of what the application did to produce it. */
export class TestResponse {
  readonly status: number;
  readonly headers: OutgoingHttpHeaders;
  readonly body: string;
  /** The `Location` of a redirect, or `undefined` for any other response. */
  readonly redirect: string | undefined;
  /** The template of the page inside the layout, or of a page that has none; `undefined` for JSON, text and redirects. */
  readonly template: string | undefined;
  /** The layout around that page, if there is one. */
  readonly layout: string | undefined;
  /** The variables that the page's template received. */
  readonly variables: Readonly<Record<string, unknown>>;
  /** The names of the events that the request triggered, on any manager of the application, in order. */
  readonly events: readonly string[];
  /** The errors that the request reported to `runtime.error`. */
  readonly errors: readonly unknown[];

  /** @internal */
  constructor(response: LightMyRequestResponse, { events, errors, rendered }: Recording) {
    this.status = response.statusCode;
    this.headers = response.headers;
    this.body = response.body;
    this.redirect =
      this.status >= 300 && this.status < 400 ? (response.headers.location as string | undefined) : undefined;
    const content = rendered?.terminal
      ? undefined
      : rendered?.children.findLast((child) => child.captureTo === 'content');
    this.template = (content ?? rendered)?.template;
    this.layout = content && rendered?.template;
    this.variables = (content ?? rendered)?.variables ?? {};
    this.events = events;
    this.errors = errors;
  }

  /** Parses the body as JSON. */
  json(): unknown {
    return JSON.parse(this.body);
  }

  /** The page's hidden inputs by name, such as `_csrf`. Spread them into `form` when you submit the page's form. */
  get hiddenFields(): Record<string, string> {
    const inputs = [...this.body.matchAll(/<input\b(?:"[^"]*"|'[^']*'|[^"'>])*>/gi)].map(([tag]) => attributesOf(tag));
    return Object.fromEntries(
      inputs.filter(({ type, name }) => type === 'hidden' && name).map(({ name, value }) => [name!, value ?? '']),
    );
  }
}

function attributesOf(tag: string): Record<string, string | undefined> {
  const attributes = [...tag.matchAll(/([\w-]+)\s*=\s*(?:"([^"]*)"|'([^']*)'|([^\s>]+))/g)];
  const unescaped = (text: string): string => text.replaceAll(/&#?\w+;/g, (entity) => ENTITIES[entity] ?? entity);
  return Object.fromEntries(
    attributes.map(([, name, double, single, bare]) => [name!.toLowerCase(), unescaped(double ?? single ?? bare!)]),
  );
}
