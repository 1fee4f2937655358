import { BelfryError, describeValue } from '../../errors/index.ts';
import type { Scope } from '../../events/internal.ts';
import { HttpError } from '../../http/index.ts';
import type { RequestContext } from './request-context.ts';

const LONGEST_TICK_MS = 250;

/**
 * The requests that are waiting for a listener, oldest first. A timer for each would cost more than the rest of the
 * lifecycle, so they are linked into one list that a single timer looks at, while there are any.
 */
export class Deadlines {
  readonly #limitMs: number;
  readonly #root: Scope;
  readonly #expire: (exchange: RequestContext) => void;
  #first: RequestContext | undefined;
  #last: RequestContext | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(limitMs: number, root: Scope, expire: (exchange: RequestContext) => void) {
    this.#limitMs = limitMs;
    this.#root = root;
    this.#expire = expire;
  }

  /** Starts the request's clock, unless it is running. */
  start(exchange: RequestContext): void {
    if (exchange.deadline !== 0) return;
    exchange.deadline = Math.ceil(performance.now() + this.#limitMs);
    exchange.earlier = this.#last;
    if (this.#last === undefined) this.#first = exchange;
    else this.#last.later = exchange;
    this.#last = exchange;
    this.#timer ??= this.#root.run(() => setInterval(() => this.#tick(), Math.min(LONGEST_TICK_MS, this.#limitMs / 4)));
  }

  stop(exchange: RequestContext): void {
    if (exchange.deadline === 0) return;
    const { earlier, later } = exchange;
    if (earlier === undefined) this.#first = later;
    else earlier.later = later;
    if (later === undefined) this.#last = earlier;
    else later.earlier = earlier;
    exchange.deadline = 0;
    exchange.earlier = exchange.later = undefined;
  }

  waiting(): RequestContext[] {
    const waiting: RequestContext[] = [];
    for (let exchange = this.#first; exchange !== undefined; exchange = exchange.later) waiting.push(exchange);
    return waiting;
  }

  /** Ends the time of every request that is waiting now. */
  expireAll(): void {
    for (const exchange of this.waiting()) this.#end(exchange);
  }

  close(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  #tick(): void {
    const now = performance.now();
    while (this.#first !== undefined && this.#first.deadline <= now) this.#end(this.#first);
    if (this.#first === undefined) this.close();
  }

  #end(exchange: RequestContext): void {
    this.stop(exchange);
    this.#expire(exchange);
  }
}

/** A 503 whose cause, which only the log shows, names what the request was waiting for. */
export function timeoutError({ scope, event, phase }: RequestContext): HttpError {
  const pending = scope.waitingFor ?? [];
  const users = pending
    .filter(({ name }) => !name.startsWith('belfry.'))
    .map((listener) => `the listener ${String(listener)}`);
  const action = `the action ${describeValue(event.routeMatch?.params.action ?? event.request.method)} of ${event.controller?.constructor.name} ("belfry.action")`;
  const isInAction = pending.some(({ name }) => name === 'belfry.action');
  const culprits = [...users, ...(isInAction ? [action] : [])].join(', in ') || pending.map(String).join(', ');
  const cause = new BelfryError(
    'BELFRY_REQUEST_TIMEOUT',
    `The request ran out of time in "${phase}", waiting for ${culprits}.`,
    {
      hint: 'Make it settle, and pass request.signal to slow work; or raise limits.requestMs.',
    },
  );
  return new HttpError(503, 'The request took too long.', { cause });
}
