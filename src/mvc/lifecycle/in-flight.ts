import { bodyReservationOf, type HttpRequest, isEventStream, type Limits, Overload } from '../../http/index.ts';
import type { Logger } from '../diagnostics/logger.ts';
import type { ProbeMatcher } from '../listeners/health.ts';
import type { RequestContext } from '../model/request-context.ts';

/** How many waiting requests may be checked for each refused request, on average. */
const CHECKS_PER_REFUSAL = 100;

/**
 * Counts the requests that have had to wait. Closing waits for all of them. Health probes and event streams do not
 * count towards the limits.
 */
export class InFlight {
  readonly overload: Overload;
  readonly #probeOf: ProbeMatcher;
  readonly #waiting: () => RequestContext[];
  readonly #exempt = new Set<RequestContext>();
  #count = 0;
  #checkBudget = 0;
  #onIdle: (() => void) | undefined;

  /** `waiting` lists the requests that are waiting for a listener. */
  constructor(limits: Readonly<Limits>, probeOf: ProbeMatcher, logger: Logger, waiting: () => RequestContext[]) {
    this.#probeOf = probeOf;
    this.#waiting = waiting;
    this.overload = new Overload(
      limits,
      () => this.#isFull(),
      (message, fields) => logger.warn(message, fields),
    );
  }

  /** Returns whether the request may be served. If not, it has been sent its 503. */
  admit(request: HttpRequest): boolean {
    const share = bodyReservationOf(request.reply.request);
    if (share?.isRefused || (this.#isFull() && this.#probeOf(request) === undefined)) {
      share?.release();
      this.overload.refuse(request.reply, share?.isRefused ? 'inFlightBytes' : 'inFlight');
      return false;
    }
    share?.handOver(request);
    return true;
  }

  enter(context: RequestContext): void {
    if (context.hasWaited) return;
    context.hasWaited = true;
    this.#count++;
    if (this.#probeOf(context.request) !== undefined) this.exempt(context);
  }

  /** Stops counting a request towards `inFlight` and `inFlightBytes`. */
  exempt(context: RequestContext): void {
    this.#exempt.add(context);
    bodyReservationOf(context.request.reply.request)?.release();
  }

  leave(context: RequestContext): void {
    bodyReservationOf(context.request.reply.request)?.release();
    if (!context.hasWaited) return;
    if (this.#exempt.size > 0) this.#exempt.delete(context);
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
    // An action can start an event stream on Fastify's reply and keep waiting. Only the response's headers show that.
    this.#checkBudget += CHECKS_PER_REFUSAL;
    if (this.#checkBudget >= inFlight) {
      this.#checkBudget = 0;
      for (const context of this.#waiting())
        if (context.request.reply.raw.headersSent && !this.#exempt.has(context) && isEventStream(context.request))
          this.exempt(context);
    }
    return this.#count - this.#exempt.size >= inFlight;
  }
}
