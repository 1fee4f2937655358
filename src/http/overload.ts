import type { OutgoingHttpHeaders } from 'node:http';
import type { FastifyReply } from 'fastify';
import { HttpError, plainError } from './http-error.ts';
import { HttpRequest } from './http-request.ts';
import type { Limits } from './limits.ts';

const RETRY_AFTER = { 'retry-after': '1' };
const LOG_EVERY_MS = 60_000;

type Limit = 'inFlight' | 'inFlightBytes';

export function overloadError(): HttpError {
  return new HttpError(503, undefined, { headers: RETRY_AFTER });
}

/** Enforces `limits.inFlight` and `limits.inFlightBytes` for one application, and sends the 503 beyond them. */
export class Overload {
  readonly limits: Limits;
  /** Whether `limits.inFlight` is reached. */
  readonly isFull: () => boolean;
  /** The memory used by the bodies of the requests in progress. */
  bytes: number = 0;
  readonly #warn: (message: string, fields: Record<string, unknown>) => void;
  #refused = 0;
  #loggedAt = -Infinity;

  constructor(limits: Limits, isFull: () => boolean, warn: (message: string, fields: Record<string, unknown>) => void) {
    this.limits = limits;
    this.isFull = isFull;
    this.#warn = warn;
  }

  /**
   * Whether a body that has reserved `own` bytes may reserve `more`. The only body in progress always may, because a
   * retry would not find more memory.
   */
  hasRoom(more: number, own: number): boolean {
    return this.bytes === own || this.bytes + more <= this.limits.inFlightBytes;
  }

  /** Sends the 503 without running any listener or template. */
  refuse(reply: FastifyReply, limit: Limit): void {
    this.noteRefusal(limit);
    const { request, raw: response } = reply;
    request.body = undefined;
    const { type, body } = plainError(503, new HttpRequest(request, reply, undefined).prefersJson);
    const { connection: _, ...headers } = reply.getHeaders() as OutgoingHttpHeaders;
    reply.hijack();
    response.writeHead(503, { ...headers, ...RETRY_AFTER, 'content-type': type, 'content-length': body.length });
    const { raw } = request;
    raw.unpipe().resume();
    if (raw.complete !== false || raw.destroyed) return void response.end(request.method === 'HEAD' ? '' : body);
    // Ending may close the connection, and a client that is still sending would then get a reset in place of the 503.
    response.write(body);
    const timer = setTimeout(() => response.destroy(), Math.min(this.limits.requestMs, 2 ** 31 - 1)).unref();
    raw.once('end', () => response.end());
    response.once('close', () => clearTimeout(timer));
  }

  /** Logs the first refusal, and then at most one line a minute. */
  noteRefusal(limit: Limit): void {
    this.#refused++;
    if (performance.now() - this.#loggedAt < LOG_EVERY_MS) return;
    this.#loggedAt = performance.now();
    this.#warn(
      `BELFRY_OVERLOADED: Requests get a 503, because limits.${limit} (${this.limits[limit]}) is reached. Find what makes requests slow, add instances, or raise the limit.`,
      { code: 'BELFRY_OVERLOADED', refused: this.#refused },
    );
    this.#refused = 0;
  }
}
