import type { IncomingMessage } from 'node:http';
import type { Readable } from 'node:stream';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { decompress } from './compressed-body.ts';
import { directBody } from './direct-body.ts';
import type { HttpRequest } from './http-request.ts';
import { multipartTextCounter } from './multipart-text.ts';
import { type Overload, overloadError } from './overload.ts';
import { onLostInPipeline } from './pipelining.ts';
import { recordRawBody } from './raw-body.ts';

export const BODY_RESERVATION = Symbol('belfry.bodyReservation');

type WithReservation = FastifyRequest & { [BODY_RESERVATION]?: BodyReservation };

export function bodyReservationOf(request: FastifyRequest): BodyReservation | undefined {
  return (request as WithReservation)[BODY_RESERVATION];
}

/**
 * Returns the `preParsing` hook. It rejects a body that does not fit in the limits before reading it, and decompresses
 * and tracks all others. `pluginTypes` are the content types for which a plugin has replaced Belfry's parser.
 * `directTypes` are the values of `Content-Type` whose bodies no plugin can read after this hook.
 */
export function prepareBody(
  overload: Overload,
  pluginTypes: readonly string[],
  directTypes: ReadonlySet<string | undefined>,
) {
  const { bodyBytes } = overload.limits;
  return (
    request: FastifyRequest,
    reply: FastifyReply,
    payload: Readable,
    done: (error?: null, payload?: Readable) => void,
  ): void => {
    const { 'content-length': length = '0', 'transfer-encoding': encoding, 'content-type': type } = request.headers;
    if (length === '0' && encoding === undefined) return done();
    const countText = multipartTextCounter(type);
    // A body over `bodyBytes` gets a 413, or is streamed by a plugin.
    const expected = countText || Number(length) > bodyBytes ? 0 : Number(length);
    if (overload.isFull()) return overload.refuse(reply, 'inFlight');
    if (!overload.hasRoom(expected, 0)) return overload.refuse(reply, 'inFlightBytes');
    const stream = decompress(request, payload, bodyBytes);
    const body = directTypes.has(type) ? directBody(request, stream) : stream;
    (request as WithReservation)[BODY_RESERVATION] = new BodyReservation(overload, reply, body, countText);
    if (pluginTypes.some((each) => type?.toLowerCase().startsWith(each))) recordRawBody(request, body, bodyBytes);
    done(null, body);
  };
}

/**
 * The memory that one request body has reserved from `limits.inFlightBytes`. Bytes count when they arrive, not when
 * `Content-Length` announces them, so a stalled client does not block others.
 */
export class BodyReservation {
  /** Whether the body needed more memory than was left. */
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
    // Unlike `on`, `prependListener` does not start the stream. The code that reads the body starts it.
    payload.prependListener('data', this.#onData);
    // An action still holds its body after the client disconnects. So once the lifecycle has the request, it releases
    // the memory.
    const abandon = (): void => {
      if (this.#served === undefined) this.release();
    };
    if (reply.raw.destroyed) abandon();
    reply.raw.on('close', abandon);
    onLostInPipeline(reply, abandon);
  }

  /** Reserves more bytes. If they do not fit, it releases the whole reservation and returns false. */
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

  /**
   * Makes the caller responsible for calling `release`. From now on only the text fields of an upload are counted,
   * because other unread bodies are streamed.
   */
  handOver(request: HttpRequest): void {
    this.#served = request;
    if (this.#countText === undefined) this.#stopCounting();
  }

  release(): void {
    this.#isReleased = true;
    this.#overload.bytes -= this.#bytes;
    this.#bytes = 0;
    this.#stopCounting();
  }

  #stopCounting(): void {
    if (!this.#payload.readableEnded) this.#payload.off('data', this.#onData);
  }

  readonly #onData = (chunk: Buffer | string): void => {
    const arrived = this.#countText?.(typeof chunk === 'string' ? Buffer.from(chunk) : chunk) ?? chunk.length;
    if (this.grow(Math.min(arrived || 0, this.#overload.limits.bodyBytes - this.#bytes))) return;
    if (this.#served !== undefined) {
      this.#overload.noteRefusal('inFlightBytes');
      closeOnlyAfterBody(this.#served.raw);
      this.#served.abort(overloadError());
    } else if (this.#payload.listenerCount('error') > 0) {
      // The error makes Fastify drop the chunks it has read. Destroying the stream would close the connection before
      // the 503.
      this.#payload.emit('error', overloadError());
    }
  };
}

/**
 * Delays closing the connection until the body has arrived. Node would close it right after the last response, and a
 * client that is still sending would get a reset.
 */
function closeOnlyAfterBody(request: IncomingMessage): void {
  const { socket } = request;
  if (request.complete !== false || request.httpVersionMajor !== 1) return;
  socket.destroySoon = () => void request.once('end', () => socket.destroySoon());
  request.prependOnceListener('end', () => Reflect.deleteProperty(socket, 'destroySoon'));
}
