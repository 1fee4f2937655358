import { validateHeaderName, validateHeaderValue } from 'node:http';
import { BelfryError, describeValue, invalidArgument } from '../errors/index.ts';
import { type CookieOptions, isSameCookie, serializeCookie } from './cookies.ts';
import { attachment, contentTypeOf } from './download.ts';
import { appendToList, BODY_HEADERS } from './headers.ts';
import { JSON_TYPE, toJson } from './json.ts';
import {
  BlobBody,
  type BodyInput,
  catchEarlyStreamErrors,
  isResponseBody,
  releaseBody,
  type ResponseBody,
  toResponseBody,
} from './response-body.ts';

type HeaderValue = string | number | readonly string[];

interface StatusAndHeaders {
  status?: number;
  headers?: Readonly<Record<string, HeaderValue>>;
}

/** A status, headers and a body. Return one from any listener or action to send it. */
export class HttpResponse {
  /** The headers that have been set, by lower-case name. */
  readonly headers: Readonly<Record<string, string | readonly string[] | undefined>> = {};
  /** @internal How many times the status was set. A forward uses it to detect that a guard set the status. */
  statusWrites: number = 0;
  /** @internal The `Set-Cookie` values that get `Secure` if the request came over HTTPS. */
  cookiesToSecure: readonly string[] | undefined = undefined;
  #status = 200;
  #body: ResponseBody | undefined = undefined;

  constructor(init?: { status?: number; headers?: Readonly<Record<string, HeaderValue>>; body?: BodyInput }) {
    if (init === undefined) return;
    if (typeof init !== 'object' || init === null)
      throw invalidArgument("HttpResponse's argument", '{ status, headers, body }', init);
    if (init.status !== undefined) this.status = init.status;
    for (const [name, value] of Object.entries(init.headers ?? {})) this.setHeader(name, value);
    this.body = init.body;
  }

  /**
   * Creates a JSON response.
   *
   * @example
   * return HttpResponse.json({ id: order.id }, { status: 201 });
   */
  static json(value: unknown, init?: StatusAndHeaders): HttpResponse {
    const response = new HttpResponse(init);
    response.body = toJson(value);
    if (response.headers['content-type'] === undefined) response.putHeader('content-type', JSON_TYPE);
    return response;
  }

  /**
   * Creates a response that the browser saves as a file. The content type is taken from `init`, from a blob, or from the
   * file name's extension.
   *
   * @example
   * return HttpResponse.download(csv, 'Orders 2026.csv');
   */
  static download(body: BodyInput, filename: string, init?: StatusAndHeaders): HttpResponse {
    if (!isResponseBody(body)) throw invalidArgument("A download's body", 'text, bytes, a blob or a stream', body);
    catchEarlyStreamErrors(body);
    if (typeof filename !== 'string') throw invalidArgument("A download's file name", 'a string', filename);
    const response = new HttpResponse(init);
    response.body = body;
    response.putHeader('content-disposition', attachment(filename));
    if (response.headers['content-type'] === undefined) {
      const blobType = response.body instanceof BlobBody ? response.body.blob.type : '';
      response.setHeader('content-type', blobType || contentTypeOf(filename, typeof body === 'string'));
    }
    return response;
  }

  get body(): ResponseBody | undefined {
    return this.#body;
  }

  set body(body: BodyInput | undefined) {
    catchEarlyStreamErrors(body);
    this.#body = body == null ? undefined : toResponseBody(body);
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
    // The browser applies cookies in order, so a repeated one moves to the end.
    if (key === 'set-cookie') this.setHeader(key, [...earlier.filter((each) => each !== value), value]);
    else this.setHeader(key, appendToList(key, earlier.join(', '), value));
  }

  /**
   * Sets a cookie. By default it has `Path=/`, `HttpOnly` and `SameSite=Lax`, and `Secure` over HTTPS.
   *
   * @example
   * this.response.setCookie('theme', 'dark', { maxAge: 365 * 24 * 3600 });
   */
  setCookie(name: string, value: string, options: CookieOptions = {}): void {
    const line = serializeCookie(name, value, options);
    const others = [this.headers['set-cookie'] ?? []].flat().filter((each) => !isSameCookie(each, line));
    this.setHeader('set-cookie', [...others, line]);
    const toSecure = this.cookiesToSecure?.filter((each) => each !== line) ?? [];
    const followsRequest = options.secure === undefined && !/; Secure(?:;|$)/.test(line);
    this.cookiesToSecure = followsRequest ? [...toSecure, line] : toSecure;
  }

  /** Tells the browser to delete a cookie. Pass the `path` and `domain` that it was set with. */
  clearCookie(name: string, options: CookieOptions = {}): void {
    this.setCookie(name, '', { ...options, maxAge: 0, expires: new Date(0) });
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
    if (other.cookiesToSecure) this.cookiesToSecure = [...(this.cookiesToSecure ?? []), ...other.cookiesToSecure];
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
