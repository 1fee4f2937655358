import { EventEmitter } from 'node:events';
import type { Readable } from 'node:stream';
import type { FastifyRequest } from 'fastify';
import { IncomingRequest } from './incoming-request.ts';

/**
 * Returns a stand-in for the request's stream, or `payload` if other code uses that stream or has replaced it. The
 * stand-in has only what Fastify's reader uses, so a plugin must never receive it.
 */
export function directBody({ raw }: FastifyRequest, payload: Readable): Readable {
  if (payload !== raw || !(raw instanceof IncomingRequest) || !raw.isUntouched) return payload;
  return new DirectBody(raw) as unknown as Readable;
}

/**
 * Emits a body straight from Node's HTTP parser. Starting, ending and closing the request's stream would take several
 * ticks, and each tick runs the async hooks. A body that Fastify does not read stays in that stream.
 */
class DirectBody extends EventEmitter {
  readableEnded = false;
  readonly #request: IncomingRequest;

  constructor(request: IncomingRequest) {
    super();
    this.#request = request;
  }

  resume(): void {
    this.#request.divertTo(this);
  }

  write(chunk: Buffer): void {
    this.emit('data', chunk);
  }

  end(): void {
    this.readableEnded = true;
    this.emit('end');
  }

  fail(error: Error): void {
    if (this.listenerCount('error') > 0) this.emit('error', error);
  }
}
