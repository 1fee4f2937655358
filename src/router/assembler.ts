import { BelfryError, didYouMean, invalidArgument } from '../errors/index.ts';
import type { BaseUrl } from './base-url.ts';
import type { Part } from './definition.ts';
import { encodeComponent, encodePath } from './encoding.ts';
import { fillPattern, textOf, type UrlDefaults, type UrlTemplate } from './fill-pattern.ts';
import { parametersOf } from './pattern.ts';
import type { AssembleOptions, RouteParams } from './types.ts';

const DEFAULT_PORTS: Readonly<Record<string, string>> = { http: '80', https: '443' };

/** Turns route names and parameters into URLs. */
export class Assembler {
  readonly #chains: ReadonlyMap<string, readonly Part[]>;
  /** A cache that is filled on first use, and only for routes that exist. */
  readonly #templates = new Map<string, readonly UrlTemplate[]>();
  baseUrl: BaseUrl | undefined;
  readonly #urlDefaults: UrlDefaults | undefined;

  constructor(chains: ReadonlyMap<string, readonly Part[]>, baseUrl?: BaseUrl, urlDefaults?: UrlDefaults) {
    this.#chains = chains;
    this.baseUrl = baseUrl;
    this.#urlDefaults = urlDefaults;
  }

  assemble(name: string, params: Readonly<RouteParams>, options: AssembleOptions): string {
    const templates = this.#templates.get(name) ?? this.#prepare(name);
    const prefix = options.basePath ? prefixOf(options.basePath) : '';
    let path = '';
    let host: string | undefined;
    let scheme: string | undefined;
    for (const template of templates) {
      const { type, source } = template.part;
      if (type === 'hostname') host = fillPattern(template, params);
      else if (type === 'scheme') scheme = source.toLowerCase();
      else path += fillPattern(template, params);
    }
    const last = templates[templates.length - 1]!.part;
    if (last.childRoutes && !last.mayTerminate) {
      const child = [...this.#chains.keys()].find((other) => other.startsWith(`${name}/`));
      throw new BelfryError('BELFRY_MAY_NOT_TERMINATE', `Route "${name}" has no URL of its own.`, {
        hint: `Name one of its children${child ? `, such as "${child}"` : ''}${last.isShort ? '' : ', or set "mayTerminate: true" on it'}.`,
      });
    }

    let url: string;
    if (host === undefined && scheme === undefined && !options.forceCanonical) url = asRelative(prefix + path);
    else {
      const base = options.requestUrl === undefined ? this.baseUrl : undefined;
      path = (base?.prefix || prefix) + path;
      url = base?.originFor(scheme, host) ?? originOf(name, scheme, host, options);
      url += asRelative(path.startsWith('/') ? path : `/${path}`);
    }
    if (options.query) url += queryOf(options.query);
    const fragment = options.fragment == null ? '' : textOf(options.fragment, () => 'The fragment');
    return fragment ? `${url}#${encodeComponent(fragment)}` : url;
  }

  #prepare(name: string): readonly UrlTemplate[] {
    if (typeof name !== 'string') throw invalidArgument('A route name', 'a string', name);
    const chain = this.#chains.get(name);
    if (!chain) throw this.#unknown(name);
    const templates = templatesOf(name, chain, this.#urlDefaults);
    this.#templates.set(name, templates);
    return templates;
  }

  #unknown(name: string): BelfryError {
    let parent = name;
    while (parent && !this.#chains.has(parent)) parent = parent.slice(0, Math.max(0, parent.lastIndexOf('/')));
    const hint = didYouMean(name.slice(0, 200), this.#chains.keys());
    const chain = this.#chains.get(parent);
    return chain && !chain.at(-1)!.childRoutes
      ? new BelfryError('BELFRY_NO_CHILD_ROUTES', `There is no route "${name}": "${parent}" has no children.`, { hint })
      : new BelfryError('BELFRY_ROUTE_NOT_FOUND', `There is no route "${name}".`, { hint });
  }
}

function templatesOf(routeName: string, chain: readonly Part[], urlDefaults: UrlDefaults | undefined): UrlTemplate[] {
  return chain.map((part, depth) => ({
    routeName,
    part,
    urlDefaults,
    keepsOptionals: depth < chain.length - 1 && part.type === 'segment',
    taken: chain.slice(0, depth).flatMap((parent) => parametersOf(parent.tokens).map(({ name }) => name)),
  }));
}

function prefixOf(basePath: string): string {
  if (/^(?:\/[\w.~-]+)+$/.test(basePath)) return basePath;
  const segments = encodePath(basePath).replace(/[?#]/g, encodeURIComponent).split('/');
  return segments.map((segment) => segment && `/${segment}`).join('');
}

/** Keeps a browser from reading the start of a path as a host (`//x`) or a scheme (`x:`). */
function asRelative(path: string): string {
  if (path[0] === '/') return path[1] === '/' ? `/.${path}` : path;
  return /^[^/]*:/.test(path) ? `./${path}` : path;
}

function originOf(
  name: string,
  scheme: string | undefined,
  host: string | undefined,
  options: AssembleOptions,
): string {
  const { requestUrl, forceCanonical } = options;
  if (scheme && host && !forceCanonical) return `${scheme}://${host}`;
  const request = requestUrl && URL.canParse(requestUrl) ? new URL(requestUrl) : undefined;
  if (!request?.hostname) {
    throw new BelfryError(
      'BELFRY_REQUEST_URL_REQUIRED',
      `The absolute URL of route "${name}" depends on the request.`,
      {
        hint: 'Set http.baseUrl or APP_URL. Or pass an absolute URL, such as "https://example.com/", as the option "requestUrl".',
      },
    );
  }
  const protocol = scheme ?? request.protocol.slice(0, -1);
  const hasPort = forceCanonical && request.port && request.port !== DEFAULT_PORTS[protocol];
  return `${protocol}://${host || request.hostname}${hasPort ? `:${request.port}` : ''}`;
}

function queryOf(query: Readonly<Record<string, unknown>>): string {
  if (typeof query !== 'object') throw invalidArgument('The option "query"', 'an object', query);
  let text = '';
  for (const [key, entry] of query instanceof URLSearchParams ? query : Object.entries(query)) {
    for (const value of Array.isArray(entry) ? (entry as unknown[]) : [entry]) {
      if (value == null) continue;
      const encoded = encodeComponent(textOf(value, () => `The query value "${key}"`));
      text += `${text ? '&' : '?'}${encodeComponent(key)}=${encoded}`;
    }
  }
  return text;
}
