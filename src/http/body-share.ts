import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { HttpRequest } from './http-request.ts';
import { multipartTextCounter } from './multipart-text.ts';
import { type Overload, overloadError } from './overload.ts';
import { onLostInPipeline } from './pipelining.ts';

export const BODY_SHARE = Symbol('belfry.bodyShare');

export function bodyShareOf(request: FastifyRequest): BodyShare | undefined {
  return (request as unknown as Record<symbol, BodyShare | undefined>)[BODY_SHARE];
}

/** The `preParsing` hook. It refuses a body that there is no room for before it is read, and counts any other. */
export function admitBody(overload: Overload) {
  return (request: FastifyRequest, reply: FastifyReply, payload: Readable, done: () => void): void => {
    const { 'content-length': length = '0', 'transfer-encoding': encoding, 'content-type': type } = request.headers;
    if (length === '0' && encoding === undefined) return done();
    const countText = multipartTextCounter(type);
    // A body over `bodyBytes` gets a 413, or is streamed by a plugin.
    const expected = countText || Number(length) > overload.limits.bodyBytes ? 0 : Number(length);
    if (overload.isFull()) return overload.refuse(reply, 'inFlight');
    if (!overload.hasRoom(expected, 0)) return overload.refuse(reply, 'inFlightBytes');
    Reflect.set(request, BODY_SHARE, new BodyShare(overload, reply, payload, countText));
    done();
  };
}

/**
 * One body's part of `limits.inFlightBytes`. Bytes count when they arrive, not when they are announced, so a client that
 * stalls takes no room from others.
 */
export class BodyShare {
  /** Whether the body has outgrown the room that was left. */
  isRefused: boolean = false;
  readonly #overload: Overload;
  readonly #payload: Readable;
  readonly #countText: ((chunk: Buffer) => number) | undefined;
  #bytes = 0;
  #isReleased = false;
  #served: HttpRequest | undefined;

  constructor(overload: Overload, reply: FastifyReply, payload: Readable, countText?: (chunk: Buffer) => number) {
    this.#overload = overload;
    this.#payload = payload;
    this.#countText = countText;
    // Unlike `on`, this does not start the flow, which is left to whoever reads the body.
    payload.prependListener('data', this.#onData);
    // An action keeps its body after the client has left, so the lifecycle releases the share of a request that it serves.
    const abandon = (): void => {
      if (this.#served === undefined) this.release();
    };
    if (reply.raw.destroyed) abandon();
    reply.raw.once('close', abandon);
    onLostInPipeline(reply, abandon);
  }

  /** Takes more room. If there is none, it gives back all that it has, and returns false. */
  grow(bytes: number): boolean {
    if (this.#isReleased || bytes <= 0) return !this.isRefused;
    if (!this.#overload.hasRoom(bytes, this.#bytes)) {
      this.isRefused = true;
      this.release();
      return false;
    }
    this.#bytes += bytes;
    this.#overload.bytes += bytes;
    return true;
  }

  /** From here on, the caller must call `release`. Only an upload's text still counts: other unread bodies are streamed. */
  handOver(request: HttpRequest): void {
    this.#served = request;
    if (this.#countText === undefined) this.#payload.off('data', this.#onData);
  }

  release(): void {
    this.#isReleased = true;
    this.#overload.bytes -= this.#bytes;
    this.#bytes = 0;
    this.#payload.off('data', this.#onData);
  }

  readonly #onData = (chunk: Buffer | string): void => {
    const arrived = this.#countText?.(typeof chunk === 'string' ? Buffer.from(chunk) : chunk) ?? chunk.length;
    if (this.grow(Math.min(arrived || 0, this.#overload.limits.bodyBytes - this.#bytes))) return;
    if (this.#served !== undefined) {
      this.#overload.noteRefusal('inFlightBytes');
      closeOnlyAfterBody(this.#served.raw);
      this.#served.abort(overloadError());
    } else if (this.#payload.listenerCount('error') > 0) {
      // Fastify's reader then drops what it has. Destroying the stream would close the connection before the 503.
      this.#payload.emit('error', overloadError());
    }
  };
}

/** After its last response Node closes a connection at once, which would reset a client that is still sending. */
function closeOnlyAfterBody(request: IncomingMessage): void {
  const { socket } = request;
  if (request.complete !== false || request.httpVersionMajor !== 1) return;
  socket.destroySoon = () => void request.once('end', () => socket.destroySoon());
  request.prependOnceListener('end', () => Reflect.deleteProperty(socket, 'destroySoon'));
}
