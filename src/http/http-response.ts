import { validateHeaderName, validateHeaderValue } from 'node:http';
import { type Readable, Stream } from 'node:stream';
import { BelfryError, describeValue, invalidArgument } from '../errors/index.ts';

type HeaderValue = string | number | readonly string[];

/** Text, bytes, a Node stream, a web stream, or any async iterable. */
export type ResponseBody = string | Uint8Array | AsyncIterable<unknown>;

/** The headers that describe a body. They are removed when the body is replaced. */
const BODY_HEADERS = [
  'content-type',
  'content-length',
  'content-encoding',
  'content-disposition',
  'content-range',
  'etag',
  'last-modified',
];

/** A status, headers and a body. Return one from any listener or action to send it. */
export class HttpResponse {
  /** The headers that have been set, by lower-case name. */
  readonly headers: Readonly<Record<string, string | readonly string[] | undefined>> = {};
  /** @internal How many times the status was set. A forward uses it to detect that a guard set the status. */
  statusWrites: number = 0;
  #status = 200;
  #body: ResponseBody | undefined = undefined;

  constructor(init?: { status?: number; headers?: Readonly<Record<string, HeaderValue>>; body?: ResponseBody }) {
    if (init === undefined) return;
    if (typeof init !== 'object' || init === null)
      throw invalidArgument("HttpResponse's argument", '{ status, headers, body }', init);
    if (init.status !== undefined) this.status = init.status;
    for (const [name, value] of Object.entries(init.headers ?? {})) this.setHeader(name, value);
    this.body = init.body;
  }

  get body(): ResponseBody | undefined {
    return this.#body;
  }

  set body(body: ResponseBody | undefined) {
    holdBody(body);
    this.#body = body ?? undefined;
  }

  get status(): number {
    return this.#status;
  }

  set status(status: number) {
    if (!Number.isInteger(status) || status < 200 || status > 599)
      throw invalidArgument('A status', 'a whole number from 200 to 599', status);
    this.#status = status;
    this.statusWrites++;
  }

  /** @internal Node's name for `status`. If a guard's `statusCode = 403` were ignored, the action would run. */
  set statusCode(status: number) {
    this.status = status;
  }

  /** Sets a header, replacing its earlier value. Throws on a line break or another character that HTTP forbids. */
  setHeader(name: string, value: HeaderValue): void {
    const text = typeof value === 'number' ? String(value) : value;
    try {
      validateHeaderName(name);
      for (const each of Array.isArray(text) ? text : [text]) validateHeaderValue(name, each as string);
    } catch (cause) {
      throw new BelfryError(
        'BELFRY_INVALID_HEADER',
        `The header ${describeValue(name)} has a name or a value that HTTP cannot carry.`,
        {
          hint: "Encode a user's text first, for example with encodeURIComponent().",
          cause,
        },
      );
    }
    this.putHeader(name.toLowerCase(), Array.isArray(text) ? [...text] : text);
  }

  /** Adds to a header that can have several values, such as `vary` or `set-cookie`. A value is never added twice. */
  appendHeader(name: string, value: string): void {
    const key = name.toLowerCase();
    const earlier = Object.hasOwn(this.headers, key) ? [this.headers[key]!].flat() : [];
    if (key === 'set-cookie') return this.setHeader(key, [...new Set([...earlier, value])]);
    const values = [...earlier, value].flatMap((each) => each.split(',').map((part) => part.trim()));
    this.setHeader(key, [...new Set(values)].join(', '));
  }

  removeHeader(name: string): void {
    const key = name.toLowerCase();
    if (key in this.headers) delete (this.headers as Record<string, unknown>)[key];
  }

  /** @internal Sets a header that is known to be valid. */
  putHeader(key: string, value: string | readonly string[]): void {
    (this.headers as Record<string, unknown>)[key] = value;
  }

  /** @internal Copies another response into this one. The other is not changed, because many requests may share it. */
  adopt(other: HttpResponse): void {
    if (this.body !== undefined && this.body !== other.body) this.discardBody();
    this.status = other.status;
    this.body = other.body;
    for (const [name, value] of Object.entries(other.headers)) {
      if (value === undefined) continue;
      if (name === 'set-cookie' || name === 'vary') for (const each of [value].flat()) this.appendHeader(name, each);
      else this.putHeader(name, value);
    }
  }

  /** @internal Drops the body and the headers that describe it. */
  discardBody(): void {
    releaseBody(this.body);
    this.body = undefined;
    for (const name of BODY_HEADERS) this.removeHeader(name);
  }
}

export function isStream(body: unknown): body is AsyncIterable<unknown> {
  return typeof body === 'object' && body !== null && Symbol.asyncIterator in body;
}

export function isResponseBody(value: unknown): value is ResponseBody {
  return typeof value === 'string' || value instanceof Uint8Array || isStream(value);
}

/**
 * Adds an `error` listener to a stream that waits to be sent. Without one, a failure would crash the process. The
 * stream keeps its error, which is reported when the stream is sent.
 */
export function holdBody(body: unknown): void {
  if (body instanceof Stream && !body.listeners('error').includes(ignore)) body.on('error', ignore);
}

function ignore(): void {}

/** Closes a stream that will not be sent, and ignores its later errors. */
export function releaseBody(body: unknown): void {
  if (!isStream(body)) return;
  const stream = body as Partial<Readable>;
  if (stream.on && stream.destroy) stream.on('error', ignore).destroy?.();
  else if (body instanceof ReadableStream) body.cancel().catch(ignore);
}

/**
 * Converts a Fetch API `Response`, and returns an `HttpResponse` unchanged. Checking the tag avoids loading that API.
 */
export function toHttpResponse(value: unknown): HttpResponse | undefined {
  if (value instanceof HttpResponse) return value;
  if (typeof value !== 'object' || value === null || Reflect.get(value, Symbol.toStringTag) !== 'Response')
    return undefined;
  const { status, headers, body } = value as Response;
  const response = new HttpResponse({ status, ...(body && { body }) });
  // `fetch` has already decoded the body, so the headers about its transfer no longer apply.
  const stale = ['connection', 'content-encoding', 'content-length', 'keep-alive', 'transfer-encoding'];
  for (const [name, text] of headers) {
    if (name === 'set-cookie') response.appendHeader(name, text);
    else if (!stale.includes(name)) response.setHeader(name, text);
  }
  return response;
}
