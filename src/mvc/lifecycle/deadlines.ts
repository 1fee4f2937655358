import { BelfryError, describeValue } from '../../errors/index.ts';
import type { Scope } from '../../events/internal.ts';
import { HttpError } from '../../http/index.ts';
import type { RequestContext } from '../model/request-context.ts';

const LONGEST_TICK_MS = 250;

/**
 * The requests that are waiting for a listener, oldest first. One timer per request would cost more than the rest of
 * the lifecycle. So they form a linked list, and one timer checks it while it is not empty.
 */
export class Deadlines {
  readonly #limitMs: number;
  readonly #root: Scope;
  readonly #expire: (context: RequestContext) => void;
  #first: RequestContext | undefined;
  #last: RequestContext | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(limitMs: number, root: Scope, expire: (context: RequestContext) => void) {
    this.#limitMs = limitMs;
    this.#root = root;
    this.#expire = expire;
  }

  /** Starts the request's time limit, unless it has already started. */
  start(context: RequestContext): void {
    if (context.deadline !== 0) return;
    context.deadline = Math.ceil(performance.now() + this.#limitMs);
    context.earlier = this.#last;
    if (this.#last === undefined) this.#first = context;
    else this.#last.later = context;
    this.#last = context;
    this.#timer ??= this.#root.run(() => setInterval(() => this.#tick(), Math.min(LONGEST_TICK_MS, this.#limitMs / 4)));
  }

  stop(context: RequestContext): void {
    if (context.deadline === 0) return;
    const { earlier, later } = context;
    if (earlier === undefined) this.#first = later;
    else earlier.later = later;
    if (later === undefined) this.#last = earlier;
    else later.earlier = earlier;
    context.deadline = 0;
    context.earlier = context.later = undefined;
  }

  waiting(): RequestContext[] {
    const waiting: RequestContext[] = [];
    for (let context = this.#first; context !== undefined; context = context.later) waiting.push(context);
    return waiting;
  }

  /** Times out every request that is waiting now. */
  expireAll(): void {
    for (const context of this.waiting()) this.#end(context);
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

  #end(context: RequestContext): void {
    this.stop(context);
    this.#expire(context);
  }
}

/** Returns the 503 for a timeout. Its cause, which appears only in the log, names what the request was waiting for. */
export function timeoutError({ waitingFor, event, phase }: RequestContext): HttpError {
  const pending = waitingFor ?? [];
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
