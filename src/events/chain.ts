import { BelfryError } from '../errors/index.ts';
import type { BaseEvent } from './base-event.ts';
import type { AnyEvent, Listener } from './event-types.ts';
import { type MaybePromise, isThenable, type Wait } from './maybe-promise.ts';
import { enterTrigger, leaveTrigger } from './nesting.ts';
import type { EventObserver } from './observer.ts';
import type { Registration } from './registration.ts';
import { Results } from './results.ts';
import { currentScope } from './scope.ts';
import { reportUncaught } from './supervision.ts';
import { Suspension } from './suspension.ts';

/** The result of a listener that was skipped because of `times` or `delay`. */
const NOT_CALLED = Symbol('not called');

/** Looks at the result of each listener, and decides how the trigger continues. */
export interface ResultHandler<Event> {
  /** Whether the trigger ends if its request times out while a listener is pending. */
  readonly interruptible: boolean;
  /**
   * Takes the result of the listener at `index`, and returns the index of the next listener. `Infinity` ends the
   * trigger.
   */
  next(result: unknown, event: Event, index: number, chain: Chain): number;
  /** Called when a listener or `next` throws. If it throws too, its error replaces the first one. */
  failed?(error: unknown, event: Event, listener: Registration): void;
}

/**
 * The listeners of one trigger, in running order. A chain is immutable, so later registrations do not affect a running
 * trigger. Observers and the counters of `times` and `delay` are compiled into `calls`, so they cost nothing when
 * unused.
 */
export class Chain {
  readonly registrations: readonly Registration[];
  readonly #calls: readonly Listener<AnyEvent>[];
  readonly #observers: readonly EventObserver[] | undefined;

  constructor(registrations: readonly Registration[], observers: readonly EventObserver[]) {
    this.registrations = registrations;
    this.#calls = registrations.map((registration) => callFor(registration, observers));
    this.#observers = observers.length > 0 ? observers : undefined;
  }

  /** Calls the listeners in order. Returns a thenable only if one of them returns one. */
  walk<Event extends AnyEvent>(event: Event, resultHandler: ResultHandler<Event>): PromiseLike<void> | undefined {
    event.stopPropagation(false);
    if (this.#observers === undefined) return this.#walkFrom(0, event, resultHandler, undefined);
    // Observers are user code, so they get a real promise.
    return this.#observed(event, () => this.#walkFrom(0, event, resultHandler, undefined)?.then());
  }

  /** Calls every listener, even if some fail. It is for events whose listeners are independent. It never rejects. */
  walkDespiteFailures(
    event: AnyEvent,
    onFailure: (error: unknown, listener: string) => void,
    wait?: Wait,
  ): MaybePromise<void> {
    const run = async (): Promise<void> => {
      for (const [index, call] of this.#calls.entries()) {
        try {
          const result = call(event);
          if (isThenable(result)) await (wait?.(result, String(this.registrations[index])) ?? result);
        } catch (error) {
          onFailure(error, String(this.registrations[index]));
        }
        if (event.propagationStopped) return;
      }
    };
    return this.#observers === undefined ? run() : this.#observed(event, run);
  }

  /** Calls the listeners in turn, none of which may return a promise. */
  runSync(event: AnyEvent, until: ((result: unknown) => unknown) | undefined): Results {
    event.stopPropagation(false);
    if (this.#observers === undefined) return this.#runSync(event, until);
    return this.#observed(event, () => this.#runSync(event, until));
  }

  #walkFrom<Event extends AnyEvent>(
    start: number,
    event: Event,
    resultHandler: ResultHandler<Event>,
    rest: Suspension | undefined,
  ): Suspension | undefined {
    const calls = this.#calls;
    enterTrigger(event.name);
    let index = start;
    try {
      while (index < calls.length) {
        const call = calls[index]!;
        const result = call(event);
        if (isThenable(result)) return this.#resumeAfter(result, index, event, resultHandler, rest ?? new Suspension());
        index = result === NOT_CALLED ? index + 1 : resultHandler.next(result, event, index, this);
      }
      return undefined;
    } catch (error) {
      throw this.#failure(error, index, event, resultHandler);
    } finally {
      leaveTrigger();
    }
  }

  #resumeAfter<Event extends AnyEvent>(
    pending: PromiseLike<unknown>,
    index: number,
    event: Event,
    resultHandler: ResultHandler<Event>,
    rest: Suspension,
  ): Suspension {
    const registration = this.registrations[index]!;
    const request = currentScope()?.interruptible;
    const waitingFor = request && (request.waitingFor ??= []);
    const interruption = request?.interruption;
    waitingFor?.push(registration);
    Suspension.follow(
      pending,
      (result) => {
        stopWaiting(waitingFor, registration);
        let next: number | undefined;
        try {
          if (resultHandler.interruptible && request?.interruption !== interruption) throw request!.interruption;
          next = resultHandler.next(result, event, index, this);
          if (this.#walkFrom(next, event, resultHandler, rest)) return;
        } catch (error) {
          return rest.reject(next === undefined ? this.#failure(error, index, event, resultHandler) : error);
        }
        rest.resolve();
      },
      (error) => {
        stopWaiting(waitingFor, registration);
        rest.reject(this.#failure(error, index, event, resultHandler));
      },
    );
    return rest;
  }

  #failure<Event extends AnyEvent>(
    error: unknown,
    index: number,
    event: Event,
    resultHandler: ResultHandler<Event>,
  ): unknown {
    try {
      resultHandler.failed?.(error, event, this.registrations[index]!);
      return error;
    } catch (replacement) {
      return replacement;
    }
  }

  #runSync(event: AnyEvent, until: ((result: unknown) => unknown) | undefined): Results {
    const calls = this.#calls;
    // oxlint-disable-next-line no-new-array -- sized at once, since growing it would be a third of the trigger's time
    const values = new Array<unknown>(calls.length);
    let count = 0;
    enterTrigger(event.name);
    try {
      for (let index = 0; index < calls.length; index++) {
        const call = calls[index]!;
        const result = call(event);
        if (result !== undefined) {
          if (result === NOT_CALLED) continue;
          if (isThenable(result)) throw asyncListenerError(result, this.registrations[index]!, event);
        }
        values[count++] = result;
        if (event.propagationStopped || until?.(result)) return new Results(values, count, true);
      }
      return new Results(values, count, false);
    } finally {
      leaveTrigger();
    }
  }

  #observed<Result>(event: AnyEvent, run: () => Result): Result {
    const listeners = this.registrations.map((registration) => registration.info);
    const outermost = this.#observers!.reduceRight<() => unknown>(
      (inner, observer) => (observer.trigger ? () => observer.trigger!(event as BaseEvent, listeners, inner) : inner),
      run,
    );
    return outermost() as Result;
  }
}

function callFor(registration: Registration, observers: readonly EventObserver[]): Listener<AnyEvent> {
  const call = observers.reduceRight<Listener<AnyEvent>>(
    (inner, observer) =>
      observer.listener
        ? (event) => observer.listener!(event as BaseEvent, registration.info, () => inner(event))
        : inner,
    registration.listener,
  );
  return registration.isCounted ? (event) => (registration.takeTurn() ? call(event) : NOT_CALLED) : call;
}

function stopWaiting(waitingFor: Registration[] | undefined, registration: Registration): void {
  if (waitingFor === undefined) return;
  waitingFor[waitingFor.indexOf(registration)] = waitingFor[waitingFor.length - 1]!;
  waitingFor.pop();
}

function asyncListenerError(pending: PromiseLike<unknown>, registration: Registration, event: AnyEvent): BelfryError {
  // Nobody will await the promise now, so its rejection is reported here.
  Promise.resolve(pending).then(undefined, (error: unknown) =>
    reportUncaught(error, `listener ${String(registration)}`),
  );
  return new BelfryError(
    'BELFRY_ASYNC_LISTENER',
    `${String(registration)} returned a promise, but "${event.name}" was triggered synchronously.`,
    { hint: 'Make the listener synchronous, or use "await events.trigger(...)".' },
  );
}
