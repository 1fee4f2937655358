import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { parseCookies } from './cookies.ts';
import { withoutPort } from './proxies.ts';
import { rawBodyOf } from './raw-body.ts';
import { pathOf } from './request-target.ts';
import { withoutProtoField } from './url-encoded.ts';

/** Matches media type parameters other than `q`. A `charset` or `version` would stop the type from matching. */
const PARAMETERS_EXCEPT_Q = /;(?!\s*q=)[^;,]*/gi;

/** The request being served. It is also a service with the lifetime `request`. */
export class HttpRequest {
  readonly method: string;
  /** The path and query as the client sent them. */
  readonly url: string;
  /** The path that the router matches: no query, no `basePath`, and unnecessary escapes such as `%67` decoded. */
  readonly path: string;
  /** The prefix under which the application is mounted in another server; otherwise empty. */
  readonly basePath: string;
  /** The parsed body, or `undefined` if there is none. */
  body: unknown;
  /** @internal */
  readonly reply: FastifyReply;
  /** @internal The error that prevents routing this request, if any. */
  failure: unknown = undefined;
  /** @internal The error from reading or parsing the body, if any. */
  bodyFailure: unknown = undefined;
  readonly #request: FastifyRequest;
  #abort: AbortController | undefined = undefined;
  /** The last seen status of Fastify's reply. It is undefined until `fastify` is first read. */
  #replyStatus: number | undefined = undefined;
  #isSendCalled = false;
  #cookies: Readonly<Record<string, string | undefined>> | undefined = undefined;

  /** @internal `prefix` matches the start of the path under which a host server has mounted the application. */
  constructor(request: FastifyRequest, reply: FastifyReply, prefix: RegExp | undefined) {
    this.#request = request;
    this.reply = reply;
    this.method = request.raw.method!;
    this.url = request.raw.url!;
    // A plugin's parser may return '' for a missing body. The JSON body `""` is different: its length is 2.
    this.body = request.body === '' && (request.headers['content-length'] ?? '0') === '0' ? undefined : request.body;
    const path = pathOf(this.url);
    const base = prefix?.exec(path)?.[0];
    this.path = base === undefined ? path : path.slice(base.length) || '/';
    this.basePath = base === undefined ? '' : base.replaceAll(/\/+/g, '/').replaceAll('\\', '%5C');
  }

  /** The query's fields. A field that appears several times is an array. */
  get query(): Record<string, string | string[] | undefined> {
    return withoutProtoField(this.#request.query ?? {}) as Record<string, string | string[] | undefined>;
  }

  get headers(): IncomingHttpHeaders {
    return this.#request.headers;
  }

  /** The bytes of a JSON, form or text body, decompressed but otherwise as they were sent. Use it to check a signature. */
  get rawBody(): Buffer | undefined {
    return rawBodyOf(this.#request);
  }

  /** The cookies by name, decoded. Of several with one name it has the first, which is the one with the longest path. */
  get cookies(): Readonly<Record<string, string | undefined>> {
    return (this.#cookies ??= parseCookies(this.headers.cookie));
  }

  get isXmlHttpRequest(): boolean {
    return String(this.headers['x-requested-with']).toLowerCase() === 'xmlhttprequest';
  }

  /** Whether the `Accept` header ranks JSON above HTML. */
  get prefersJson(): boolean {
    const { accept } = this.headers;
    return accept !== undefined && /json/i.test(accept) && preferredType(accept, 'html') === 'json';
  }

  /** @internal Whether the `Accept` header ranks HTML above JSON, as a browser's does when it loads a page. */
  get prefersHtml(): boolean {
    const { accept } = this.headers;
    return accept !== undefined && /text\//i.test(accept) && preferredType(accept, 'json') === 'html';
  }

  /** The request id, which appears in log lines. */
  get id(): string {
    return this.#request.id;
  }

  /** The client's address. Like `host` and `scheme`, it follows proxy headers only from a proxy in `http.trustProxy`. */
  get ip(): string {
    return withoutPort(this.#request.ip);
  }

  /** The host that the client asked for, with its port. */
  get host(): string {
    return this.#request.host;
  }

  get scheme(): string {
    return this.#request.protocol;
  }

  /** Aborts when the client disconnects before the response is complete, or when the request times out. */
  get signal(): AbortSignal {
    return this.#controller().signal;
  }

  /** The underlying Node request. */
  get raw(): IncomingMessage {
    return this.#request.raw;
  }

  /** Fastify's request and reply. Use them to reach what Fastify plugins add. */
  get fastify(): { readonly request: FastifyRequest; readonly reply: FastifyReply } {
    if (this.#replyStatus === undefined) this.#watchReply();
    return { request: this.#request, reply: this.reply };
  }

  /** @internal Whether `reply.send()` has been called, or the reply has been hijacked or ended. */
  get isAnsweredByFastify(): boolean {
    return this.#isSendCalled || this.reply.sent;
  }

  /** @internal The status that has been set on Fastify's reply since the last call, if any. */
  takeFastifyStatus(): number | undefined {
    if (this.#replyStatus === undefined || this.#replyStatus === this.reply.statusCode) return undefined;
    return (this.#replyStatus = this.reply.statusCode);
  }

  /** @internal Returns another object for the same request, which nothing has remembered anything about. */
  copy(): HttpRequest {
    const { path, basePath, body } = this;
    const copy = Object.assign(new HttpRequest(this.#request, this.reply, undefined), { path, basePath, body });
    // These keep each copy from adding its own watchers to the reply.
    copy.#abort = this.#controller();
    copy.#replyStatus = this.reply.statusCode;
    return copy;
  }

  /** @internal Throws the reason of `signal` if the connection has closed. */
  throwIfClientHasLeft(): void {
    const response = this.reply.raw;
    if (response.writableEnded || !(response.destroyed || this.raw.socket?.destroyed)) return;
    this.abort(disconnectError());
    throw this.signal.reason;
  }

  /** @internal */
  abort(reason: unknown): void {
    this.#controller().abort(reason);
  }

  /** @internal Whether `error` was caused by aborting this request's `signal`. */
  isCausedByAbort(error: unknown): boolean {
    const signal = this.#abort?.signal;
    return (
      signal?.aborted === true && (error === signal.reason || (error instanceof Error && error.cause === signal.reason))
    );
  }

  /** Records calls of `reply.send()`, because `reply.sent` stays false during an async `onSend` hook or a stream. */
  #watchReply(): void {
    const { reply } = this;
    const { send } = reply;
    this.#replyStatus = reply.statusCode;
    reply.send = (payload) => {
      this.#isSendCalled = true;
      try {
        return send.call(reply, payload);
      } catch (error) {
        // Nothing was sent, as with an invalid header, so the request still needs a response.
        this.#isSendCalled = reply.raw.headersSent;
        throw error;
      }
    };
  }

  #controller(): AbortController {
    if (this.#abort !== undefined) return this.#abort;
    const controller = (this.#abort = new AbortController());
    const response = this.reply.raw;
    const onClose = (): void => {
      if (!response.writableEnded) controller.abort(disconnectError());
    };
    if (response.destroyed) onClose();
    else response.once('close', onClose);
    return controller;
  }
}

/** Returns which of HTML and JSON an `Accept` header ranks higher, or `fallback` if it ranks them alike. */
function preferredType(accept: string, fallback: 'html' | 'json'): 'html' | 'json' {
  const negotiator = new Negotiator({ headers: { accept: accept.replaceAll(PARAMETERS_EXCEPT_Q, '') } });
  // A custom type such as application/vnd.api+json counts as JSON.
  const json = [
    'application/json',
    ...negotiator
      .mediaTypes()
      .filter((type) => /\+json$/i.test(type))
      .slice(0, 1),
  ];
  const best = negotiator.mediaType(fallback === 'html' ? ['text/html', ...json] : [...json, 'text/html']);
  return best === undefined ? fallback : best === 'text/html' ? 'html' : 'json';
}

function disconnectError(): DOMException {
  return new DOMException('The client has left.', 'AbortError');
}
