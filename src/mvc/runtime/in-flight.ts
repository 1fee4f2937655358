import { bodyShareOf, type HttpRequest, isEventStream, Overload } from '../../http/index.ts';
import type { Kernel } from '../kernel.ts';
import type { RequestContext } from '../lifecycle/request-context.ts';
import { probeMatcher } from '../listeners/health.ts';

/** How many waiting requests one refusal may look at, on average. */
const LOOKS_PER_REFUSAL = 100;

/** The requests that have had to wait. Closing waits for all of them, but probes and event streams count towards no limit. */
export class InFlight {
  readonly overload: Overload;
  readonly #probeOf: (request: HttpRequest) => string | undefined;
  readonly #waiting: () => RequestContext[];
  readonly #exempt = new Set<RequestContext>();
  #count = 0;
  #looks = 0;
  #onIdle: (() => void) | undefined;

  /** `waiting` lists the requests that are waiting for a listener. */
  constructor(kernel: Kernel, waiting: () => RequestContext[]) {
    this.#probeOf = probeMatcher(kernel);
    this.#waiting = waiting;
    this.overload = new Overload(
      kernel.limits,
      () => this.#isFull(),
      (message, fields) => kernel.logger.warn(message, fields),
    );
  }

  /** Returns whether the request may be served. If not, it has been sent its 503. */
  admit(request: HttpRequest): boolean {
    const share = bodyShareOf(request.reply.request);
    if (share?.isRefused || (this.#isFull() && this.#probeOf(request) === undefined)) {
      share?.release();
      this.overload.refuse(request.reply, share?.isRefused ? 'inFlightBytes' : 'inFlight');
      return false;
    }
    share?.handOver(request);
    return true;
  }

  enter(exchange: RequestContext): void {
    if (exchange.hasWaited) return;
    exchange.hasWaited = true;
    this.#count++;
    if (this.#probeOf(exchange.request) !== undefined) this.exempt(exchange);
  }

  /** Takes a request that has entered out of both limits. */
  exempt(exchange: RequestContext): void {
    this.#exempt.add(exchange);
    bodyShareOf(exchange.request.reply.request)?.release();
  }

  leave(exchange: RequestContext): void {
    bodyShareOf(exchange.request.reply.request)?.release();
    if (!exchange.hasWaited) return;
    if (this.#exempt.size > 0) this.#exempt.delete(exchange);
    if (--this.#count === 0) this.#onIdle?.();
  }

  /** Settles when no request is in flight, or when `deadline` aborts. */
  async idle(deadline: AbortSignal): Promise<void> {
    if (this.#count === 0 || deadline.aborted) return;
    await new Promise<void>((resolve) => {
      this.#onIdle = resolve;
      deadline.addEventListener('abort', () => resolve());
    });
  }

  #isFull(): boolean {
    const { inFlight } = this.overload.limits;
    if (this.#count - this.#exempt.size < inFlight) return false;
    // An action can start an event stream on Fastify's reply and go on waiting. Only a look at its headers shows that.
    this.#looks += LOOKS_PER_REFUSAL;
    if (this.#looks >= inFlight) {
      this.#looks = 0;
      for (const exchange of this.#waiting())
        if (exchange.request.reply.raw.headersSent && !this.#exempt.has(exchange) && isEventStream(exchange.request))
          this.exempt(exchange);
    }
    return this.#count - this.#exempt.size >= inFlight;
  }
}
