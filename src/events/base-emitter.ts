import { invalidArgument } from '../errors/index.ts';
import { checkCount, checkEventName, checkListener } from './arguments.ts';
import { isThenable } from './maybe-promise.ts';
import { createHandle, type Handle } from './handle.ts';
import { enterTrigger, FORWARD, leaveTrigger, TRIGGER } from './nesting.ts';
import { nextOccurrence } from './next-occurrence.ts';
import { currentScope, type Reenter, type Scope } from './scope.ts';
import type { SharedEventManager } from './shared-event-manager.ts';
import { type FailureHandler, reportUncaught, throwUncaught } from './supervision.ts';

/** Maps each event name to the list of its arguments. */
export type ArgumentMap<Events> = { [Name in keyof Events]: unknown[] };
export type UntypedArguments = Record<string, unknown[]>;

type EventName<Events> = keyof Events & string;
/** If the event's arguments are not declared, `Function` allows a listener that declares its own parameter types. */
type ListenerOf<Args extends unknown[]> = ((...args: Args) => unknown) | (unknown[] extends Args ? Function : never);
type Callback = (...args: unknown[]) => unknown;
/** An emitter with any event map. */
type Receiver = { emit(name: never, ...args: never[]): void };

export interface Subscription {
  /** The function that was passed to `on`. It is `undefined` for a subscription from `copyEvents`. */
  readonly listener: Callback | undefined;
  /** The function that `emit` calls: the listener itself, or a wrapper that counts calls. */
  readonly call: Callback;
  readonly copyTo: BaseEmitter | undefined;
  /** The request that attached the listener, and its async context at that moment. */
  readonly owner: { readonly scope: Scope; readonly reenter: Reenter } | undefined;
}

const NONE: readonly never[] = [];

/** The base class of `Emitter` and `AsyncEmitter`. They differ only in when their listeners run. */
export abstract class BaseEmitter<Events extends ArgumentMap<Events> = UntypedArguments> {
  // A list is replaced and never mutated, so `emit` does not need to copy it.
  readonly #subscriptions = new Map<string, readonly Subscription[]>();
  #forwards: readonly BaseEmitter[] = NONE;
  readonly #onError: FailureHandler | undefined;
  /**
   * @internal The shared manager of the application that created this emitter, provides it or last listened to it.
   * Listener errors are reported to that application.
   */
  home: SharedEventManager | undefined = currentScope()?.shared;

  /**
   * `onError` receives listener errors that no caller can catch. By default they go to the application's
   * `runtime.error` event, or become uncaught errors if there is no application.
   */
  constructor(options: { onError?: FailureHandler } = {}) {
    if (options.onError !== undefined && typeof options.onError !== 'function')
      throw invalidArgument('"onError"', 'a function', options.onError);
    this.#onError = options.onError;
  }

  /** Calls the event's listeners in the order they were attached. Then emits the event on each forwarding target. */
  emit<Name extends EventName<Events>>(name: Name, ...args: Events[Name]): void {
    this.receive(name, args, NONE);
  }

  /** Listens to every emit. */
  on<Name extends EventName<Events>>(name: Name, listener: ListenerOf<Events[Name]>): Handle {
    return this.#listen(name, listener, 1, Infinity);
  }

  /** Listens to the next emit. */
  once<Name extends EventName<Events>>(name: Name, listener: ListenerOf<Events[Name]>): Handle {
    return this.#listen(name, listener, 1, 1);
  }

  /** Listens to the next `limit` emits. */
  times<Name extends EventName<Events>>(name: Name, limit: number, listener: ListenerOf<Events[Name]>): Handle {
    return this.delayTimes(name, 1, limit, listener);
  }

  /** Listens to emit number `ticks` and to every later one. */
  delay<Name extends EventName<Events>>(name: Name, ticks: number, listener: ListenerOf<Events[Name]>): Handle {
    return this.#listen(name, listener, ticks, Infinity);
  }

  /** Listens only to emit number `ticks`. */
  delayOnce<Name extends EventName<Events>>(name: Name, ticks: number, listener: ListenerOf<Events[Name]>): Handle {
    return this.#listen(name, listener, ticks, 1);
  }

  /** Listens to `limit` emits, starting with number `ticks`. */
  delayTimes<Name extends EventName<Events>>(
    name: Name,
    ticks: number,
    limit: number,
    listener: ListenerOf<Events[Name]>,
  ): Handle {
    checkCount('"limit"', limit);
    return this.#listen(name, listener, ticks, limit);
  }

  /**
   * Returns a promise for the arguments of the next emit. If `signal` aborts first, the promise rejects with its
   * reason.
   */
  next<Name extends EventName<Events>>(name: Name, options: { signal?: AbortSignal } = {}): Promise<Events[Name]> {
    return nextOccurrence((deliver) => this.once(name, (...args: Events[Name]) => deliver(args)), options.signal);
  }

  /** Removes the listener's earliest registration for the event. */
  removeListener<Name extends EventName<Events>>(name: Name, listener: ListenerOf<Events[Name]>): void {
    checkListener(listener);
    const earliest = this.subscriptionsOf(name).find((each) => each.listener === listener);
    if (earliest) this.#remove(name, earliest);
  }

  /**
   * Also emits every event on `to`, after this emitter's listeners have run. An event never returns to an emitter that
   * it has already passed through.
   */
  forwardEvents(to: Receiver): Handle {
    this.#forwards = [...this.#forwards, checkedEmitter(to)];
    return createHandle(() => this.discardEvents(to));
  }

  /** Stops all forwarding to `to`. It does not affect `copyEvents`. */
  discardEvents(to: Receiver): void {
    this.#forwards = this.#forwards.filter((each) => each !== to);
  }

  /** Also emits the named events on `to`. Each copy runs in the position of a listener that is attached now. */
  copyEvents(to: Receiver, names: readonly EventName<Events>[]): Handle[] {
    const copyTo = checkedEmitter(to);
    if (!Array.isArray(names)) throw invalidArgument('The events to copy', 'a list of names', names);
    names.forEach(checkEventName);
    return names.map((name: string) =>
      this.#add(name, { listener: undefined, call: () => {}, copyTo, owner: undefined }),
    );
  }

  /** @internal Handles an emit. `passed` lists the emitters that have already forwarded it. */
  abstract receive(name: string, args: unknown[], passed: readonly object[]): void;

  /** @internal */
  subscriptionsOf(name: string): readonly Subscription[] {
    const subscriptions = this.#subscriptions.get(name);
    if (subscriptions !== undefined) return subscriptions;
    checkEventName(name);
    return NONE;
  }

  /**
   * @internal Calls the listeners. With `isolate`, a listener's error is reported and the other listeners still run.
   */
  deliver(
    subscriptions: readonly Subscription[],
    name: string,
    args: unknown[],
    passed: readonly object[],
    isolate: boolean,
  ): void {
    const weight = passed === NONE ? TRIGGER : FORWARD;
    enterTrigger(name, weight);
    try {
      for (let index = 0; index < subscriptions.length; index++) {
        const subscription = subscriptions[index]!;
        const { owner } = subscription;
        // If the emitting request also owns the listener, the listener runs in the current context, so it joins any
        // open transaction.
        if (owner === undefined || owner.scope.isCurrent) this.#call(subscription, name, args, passed, isolate);
        else this.#callForOwner(subscription, name, args, passed, isolate);
      }
      if (this.#forwards.length > 0) this.#forward(name, args, passed, isolate);
    } finally {
      leaveTrigger(weight);
    }
  }

  #call(
    { call, copyTo, listener }: Subscription,
    name: string,
    args: unknown[],
    passed: readonly object[],
    isolate: boolean,
  ): void {
    try {
      const result = copyTo === undefined ? invoke(call, args) : this.#pass(copyTo, name, args, passed);
      if (result !== undefined && isThenable(result)) this.#reportRejection(result, name, listener);
    } catch (error) {
      if (!isolate) throw error;
      this.#report(error, name, listener);
    }
  }

  /** This is a separate method because a closure in `deliver` would slow down every emit. */
  #callForOwner(
    subscription: Subscription,
    name: string,
    args: unknown[],
    passed: readonly object[],
    isolate: boolean,
  ): void {
    subscription.owner!.reenter(() => this.#call(subscription, name, args, passed, isolate));
  }

  #forward(name: string, args: unknown[], passed: readonly object[], isolate: boolean): void {
    for (const to of this.#forwards) {
      try {
        this.#pass(to, name, args, passed);
      } catch (error) {
        if (!isolate) throw error;
        this.#report(error, name, undefined);
      }
    }
  }

  #pass(to: BaseEmitter, name: string, args: unknown[], passed: readonly object[]): undefined {
    const path = [...passed, this];
    if (!path.includes(to)) to.receive(name, args, path);
  }

  #reportRejection(pending: PromiseLike<unknown>, name: string, listener: Callback | undefined): void {
    Promise.resolve(pending).then(undefined, (error: unknown) => this.#report(error, name, listener));
  }

  #report(error: unknown, name: string, listener: Callback | undefined): void {
    const origin = `${this.constructor.name} listener ${listener?.name ? `"${listener.name}" ` : ''}of "${name}"`;
    try {
      if (this.#onError) this.#onError(error, origin);
      else reportUncaught(error, origin, this.home);
    } catch (handlerError) {
      throwUncaught(handlerError);
    }
  }

  #listen(name: string, given: unknown, ticks: number, limit: number): Handle {
    checkEventName(name);
    checkListener(given);
    checkCount('"ticks"', ticks);
    const scope = currentScope();
    this.home = scope?.shared ?? this.home;
    const owner = scope?.isRequest ? { scope, reenter: scope.capture() } : undefined;
    const listener = given as Callback;
    const last = ticks + limit - 1;
    let count = 0;
    const counted: Callback = (...args) => {
      if (++count === last) handle.cancel();
      return count >= ticks && count <= last ? listener(...args) : undefined;
    };
    const call = ticks === 1 && limit === Infinity ? listener : counted;
    const handle = this.#add(name, { listener, call, copyTo: undefined, owner });
    return handle;
  }

  #add(name: string, subscription: Subscription): Handle {
    this.#subscriptions.set(name, [...this.subscriptionsOf(name), subscription]);
    return createHandle(() => this.#remove(name, subscription));
  }

  #remove(name: string, subscription: Subscription): void {
    const rest = this.subscriptionsOf(name).filter((each) => each !== subscription);
    if (rest.length > 0) this.#subscriptions.set(name, rest);
    else this.#subscriptions.delete(name);
  }
}

/** Spreading an array costs more than the call itself, so the common argument counts have their own branches. */
function invoke(call: Callback, args: unknown[]): unknown {
  if (args.length === 1) return call(args[0]);
  if (args.length === 2) return call(args[0], args[1]);
  return args.length === 0 ? call() : call(...args);
}

function checkedEmitter(to: unknown): BaseEmitter {
  if (to instanceof BaseEmitter) return to as BaseEmitter;
  throw invalidArgument('The receiver', 'an Emitter or an AsyncEmitter', to);
}
