import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import type { FastifyReply, FastifyRequest } from 'fastify';
import Negotiator from 'negotiator';
import { pathOf, withoutProtoField } from './request-target.ts';

/** A `charset` or a `version` would keep a type from matching. */
const PARAMETER_BUT_Q = /;(?!\s*q=)[^;,]*/gi;

/** The request being served. It is also a service with the lifetime `request`. */
export class HttpRequest {
  readonly method: string;
  /** The path and query as the client sent them. */
  readonly url: string;
  /** What the router sees: no query, no `basePath`, and needless escapes such as `%67` decoded. */
  readonly path: string;
  /** The prefix under which the application is mounted in another server; otherwise empty. */
  readonly basePath: string;
  /** The parsed body, or `undefined` if there is none. */
  body: unknown;
  /** @internal */
  readonly reply: FastifyReply;
  /** @internal Why the request cannot be routed. */
  failure: unknown = undefined;
  /** @internal Why its body cannot be used. */
  bodyFailure: unknown = undefined;
  readonly #request: FastifyRequest;
  #abort: AbortController | undefined = undefined;
  /** The status of Fastify's reply when it was last looked at. It is unset until somebody asks for that reply. */
  #replyStatus: number | undefined = undefined;
  #isSendCalled = false;

  /** @internal `prefix` matches the part of the path that the host server has used up. */
  constructor(request: FastifyRequest, reply: FastifyReply, prefix: RegExp | undefined) {
    this.#request = request;
    this.reply = reply;
    this.method = request.raw.method!;
    this.url = request.raw.url!;
    // Fastify gives an absent text body as ''. In JSON, the empty string takes two bytes.
    this.body = request.body === '' && (request.headers['content-length'] ?? '0') === '0' ? undefined : request.body;
    const path = pathOf(this.url);
    const base = prefix?.exec(path)?.[0];
    this.path = base === undefined ? path : path.slice(base.length) || '/';
    this.basePath = base === undefined ? '' : base.replaceAll(/\/+/g, '/').replaceAll('\\', '%5C');
  }

  /** The query's fields. One that is given several times is a list. */
  get query(): Record<string, string | string[] | undefined> {
    return withoutProtoField(this.#request.query ?? {}) as Record<string, string | string[] | undefined>;
  }

  get headers(): IncomingHttpHeaders {
    return this.#request.headers;
  }

  get isXmlHttpRequest(): boolean {
    return String(this.headers['x-requested-with']).toLowerCase() === 'xmlhttprequest';
  }

  /** Whether the `Accept` header puts JSON above HTML. */
  get prefersJson(): boolean {
    const { accept } = this.headers;
    if (accept === undefined || !/json/i.test(accept)) return false;
    const negotiator = new Negotiator({ headers: { accept: accept.replaceAll(PARAMETER_BUT_Q, '') } });
    // A type of its own, such as application/vnd.api+json, is JSON too.
    const own = negotiator.mediaTypes().find((type) => /\+json$/i.test(type)) ?? 'application/json';
    return (negotiator.mediaType(['text/html', 'application/json', own]) ?? 'text/html') !== 'text/html';
  }

  /** The id that log lines carry. */
  get id(): string {
    return this.#request.id;
  }

  /** The client's address. Like `host` and `scheme`, it follows proxy headers only from a proxy in `http.trustProxy`. */
  get ip(): string {
    return this.#request.ip;
  }

  /** The host that the client asked for, with its port. */
  get host(): string {
    return this.#request.host;
  }

  get scheme(): string {
    return this.#request.protocol;
  }

  /** Aborts when the client leaves before the response is complete, or the request runs out of time. */
  get signal(): AbortSignal {
    return this.#controller().signal;
  }

  /** Node's own request. */
  get raw(): IncomingMessage {
    return this.#request.raw;
  }

  /** Fastify's objects, for what Fastify plugins add to them. */
  get fastify(): { readonly request: FastifyRequest; readonly reply: FastifyReply } {
    if (this.#replyStatus === undefined) this.#watchReply();
    return { request: this.#request, reply: this.reply };
  }

  /** @internal Whether `reply.send()` has been called, or the reply has been taken over in another way. */
  get isAnsweredByFastify(): boolean {
    return this.#isSendCalled || this.reply.sent;
  }

  /** @internal The status that has been set on Fastify's reply since the last call, if any. */
  takeFastifyStatus(): number | undefined {
    if (this.#replyStatus === undefined || this.#replyStatus === this.reply.statusCode) return undefined;
    return (this.#replyStatus = this.reply.statusCode);
  }

  /** @internal Throws the reason of `signal` if the connection has closed. */
  throwIfClientHasLeft(): void {
    const response = this.reply.raw;
    if (response.writableEnded || !(response.destroyed || this.raw.socket?.destroyed)) return;
    this.abort(clientHasLeft());
    throw this.signal.reason;
  }

  /** @internal */
  abort(reason: unknown): void {
    this.#controller().abort(reason);
  }

  /** @internal Whether `error` is only the echo of this request's own abort. */
  isAbortEcho(error: unknown): boolean {
    const signal = this.#abort?.signal;
    return (
      signal?.aborted === true && (error === signal.reason || (error instanceof Error && error.cause === signal.reason))
    );
  }

  /** `reply.sent` stays false while an async `onSend` hook runs or a stream is piped, so the call itself is noted. */
  #watchReply(): void {
    const { reply } = this;
    const { send } = reply;
    this.#replyStatus = reply.statusCode;
    reply.send = (payload) => {
      this.#isSendCalled = true;
      return send.call(reply, payload);
    };
  }

  #controller(): AbortController {
    if (this.#abort !== undefined) return this.#abort;
    const controller = (this.#abort = new AbortController());
    const response = this.reply.raw;
    const onClose = (): void => {
      if (!response.writableEnded) controller.abort(clientHasLeft());
    };
    if (response.destroyed) onClose();
    else response.once('close', onClose);
    return controller;
  }
}

function clientHasLeft(): DOMException {
  return new DOMException('The client has left.', 'AbortError');
}
