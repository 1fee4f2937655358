import { invalidArgument } from '../errors/index.ts';
import { callAggregate } from './aggregate.ts';
import { checkEventName, checkListener, identifierList } from './arguments.ts';
import { BaseEvent } from './base-event.ts';
import { Chain } from './chain.ts';
import type {
  AnyEvent,
  EntryOf,
  eventMap,
  EventName,
  ReceivedEvent,
  Identifier,
  Listener,
  ListenerFor,
  ListenerInfo,
  ListenerOptions,
  OneOrMany,
  TriggerArguments,
} from './event-types.ts';
import { andThen, type MaybePromise } from './maybe-promise.ts';
import type { Handle } from './handle.ts';
import { nextOccurrence } from './next-occurrence.ts';
import { runningOrder, unknownNameError } from './ordering.ts';
import type { Origin } from './origin.ts';
import type { Registration } from './registration.ts';
import { Registry } from './registry.ts';
import { Results } from './results.ts';
import { currentScope, requestScopeOf, type Scope } from './scope.ts';
import { SharedEventManager } from './shared-event-manager.ts';

/** Event names may come from clients, so the cache of sorted listener lists has a size limit. */
const MAX_CACHED_CHAINS = 256;
const OWN: readonly Identifier[] = [Symbol('own')];
const NONE: readonly Identifier[] = [];

type Test = (result: unknown) => unknown;

/**
 * Named events with priorities, ordering by listener name, results and shared listeners.
 *
 * @example
 * const events = new EventManager<{ saved: { id: number } }>();
 * events.attach('saved', (e) => console.log(e.params.id));
 * await events.trigger('saved', undefined, { id: 7 });
 *
 * @ts-ignore `out` lets a typed manager stand in for one with fewer events, which the compiler cannot prove by itself. */
export class EventManager<out Events extends object = object> {
  /** Exists only as a type. It lets `shared.attach(SomeClass, ...)` find the event map. */
  declare readonly [eventMap]: Events;
  /** @internal */
  readonly registry: Registry = new Registry((attached) => this.#shared?.onAttach?.(attached, this as EventManager));
  /** @internal The default target of a trigger. */
  owner: unknown;
  /** @internal Identifiers from which only guards apply: the modules of a controller's base classes. */
  guardIdentifiers: readonly Identifier[] = NONE;
  /** @internal The id of the scope in which the manager, or its owner, was created. */
  madeIn: number | undefined = currentScope()?.id;
  #tie: { readonly scope: Scope; readonly outlivesRequest: boolean } | undefined;
  #shared: SharedEventManager | undefined;
  #identifiers: readonly Identifier[];
  readonly #chains = new Map<string, Chain>();
  #chainsVersion = -1;

  constructor(options: { shared?: SharedEventManager | undefined; identifiers?: readonly Identifier[] } = {}) {
    if (options instanceof SharedEventManager) throw invalidArgument('The options', '{ shared, identifiers }', options);
    this.shared = options.shared;
    this.#identifiers = identifierList(options.identifiers ?? []);
  }

  /** The shared manager whose listeners also run for this manager's events. */
  get shared(): SharedEventManager | undefined {
    return this.#shared;
  }

  set shared(shared: SharedEventManager | undefined) {
    if (shared !== undefined && !(shared instanceof SharedEventManager))
      throw invalidArgument('"shared"', 'a SharedEventManager', shared);
    this.#shared = shared;
    this.registry.shareNames(shared?.ownNames);
    this.#chains.clear();
  }

  /** The identifiers that shared listeners can use to listen to this manager. */
  get identifiers(): readonly Identifier[] {
    return [...this.#identifiers];
  }

  setIdentifiers(identifiers: readonly Identifier[]): void {
    this.#identifiers = identifierList(identifiers);
    this.#chains.clear();
  }

  addIdentifiers(identifiers: readonly Identifier[]): void {
    this.setIdentifiers(this.#identifiers.concat(identifiers));
  }

  /** Attaches a listener to one event, to a list of events, or to all events with `*`. */
  attach<Name extends EventName<Events> | '*'>(
    name: OneOrMany<Name>,
    listener: ListenerFor<EntryOf<Events, Name>, unknown>,
    options?: number | ListenerOptions,
  ): Handle {
    return this.registry.attach({ identifiers: OWN, names: name, listener, options }, this.#request());
  }

  /** Calls `aggregate.attach(this, priority)`, and returns its result. */
  attachAggregate<Result>(
    aggregate: { attach?(events: EventManager<Events>, priority?: number): Result },
    priority?: number,
  ): Result {
    return callAggregate(aggregate, 'attach', this, priority) as Result;
  }

  /**
   * @internal Binds the manager to one request, regardless of who calls it. `undefined` removes the binding. With
   * `outlivesRequest`, the manager uses the caller's request again after the bound request has ended.
   */
  tieTo(scope: Scope | undefined, outlivesRequest: boolean = false): void {
    this.#tie = scope && { scope, outlivesRequest };
  }

  /** @internal Attaches a listener permanently, even during a request, and records `origin` as its origin. */
  attachFor(
    origin: Origin,
    names: OneOrMany<string>,
    listener: Listener<never>,
    options: ListenerOptions,
    implementation?: unknown,
  ): Handle {
    return this.registry.attach({ identifiers: OWN, names, listener, options, origin, implementation }, undefined);
  }

  /**
   * Returns a promise for the next occurrence of the event. If `signal` aborts first, the promise rejects with its
   * reason.
   */
  next<Name extends EventName<Events> | '*'>(
    name: OneOrMany<Name>,
    options: Pick<ListenerOptions, 'signal' | 'priority' | 'scope'> = {},
  ): Promise<ReceivedEvent<Events, Name, unknown>> {
    const { signal, ...rest } = options;
    return nextOccurrence((deliver) => this.attach(name, deliver, { ...rest, name: 'next', times: 1 }), signal);
  }

  /** Removes the listener from all events, or from the named event. */
  detach(listener: Listener<never>, name: EventName<Events> | '*' = '*'): void {
    checkListener(listener);
    checkEventName(name);
    this.registry.remove(
      (slot) => slot.registration.listener === listener && (name === '*' || slot.event === name),
      this.#request(),
    );
  }

  /** Removes this manager's listeners for exactly this name. Here `*` is not a wildcard. */
  clearListeners(name: EventName<Events> | '*'): void {
    checkEventName(name);
    this.registry.remove((slot) => slot.event === name, this.#request());
  }

  /** Returns the listeners that a trigger would call, shared ones included, in running order. */
  listeners(name: EventName<Events> | '*'): ListenerInfo[] {
    checkEventName(name);
    return this.registrations(name).map((registration) => registration.info);
  }

  /** Returns the event names that have a listener, on this manager or on the shared manager. */
  eventNames(): string[] {
    const request = this.#request();
    const identifiers = new Set([...this.#identifiers, '*']);
    const shared = this.#shared?.registry.slots(request).filter((slot) => identifiers.has(slot.identifier)) ?? [];
    const slots = [...this.registry.slots(request), ...shared];
    return [...new Set(slots.filter((slot) => this.#isEnabled(slot.registration)).map((slot) => slot.event))];
  }

  /**
   * Calls the listeners in order, and awaits each. If one throws, the rest are skipped and the caller gets the error.
   */
  trigger<Name extends EventName<Events>>(
    name: Name,
    ...rest: TriggerArguments<EntryOf<Events, Name>>
  ): Promise<Results>;
  trigger(event: AnyEvent): Promise<Results>;
  async trigger(event: string | AnyEvent, target?: unknown, params?: unknown): Promise<Results> {
    return this.#run(this.#eventOf(event, target, params), undefined);
  }

  /** Like `trigger`, but stops at the first result that `test` accepts. */
  triggerUntil<Name extends EventName<Events>>(
    test: Test,
    name: Name,
    ...rest: TriggerArguments<EntryOf<Events, Name>>
  ): Promise<Results>;
  triggerUntil(test: Test, event: AnyEvent): Promise<Results>;
  async triggerUntil(test: Test, event: string | AnyEvent, target?: unknown, params?: unknown): Promise<Results> {
    return this.#run(this.#eventOf(event, target, params), checkedTest(test));
  }

  /** Like `trigger`, but synchronous. It throws if a listener returns a promise. */
  triggerSync<Name extends EventName<Events>>(name: Name, ...rest: TriggerArguments<EntryOf<Events, Name>>): Results;
  triggerSync(event: AnyEvent): Results;
  triggerSync(name: string | AnyEvent, target?: unknown, params?: unknown): Results {
    return this.#runSync(this.#eventOf(name, target, params), undefined);
  }

  /** Like `triggerSync`, but stops at the first result that `test` accepts. */
  triggerUntilSync<Name extends EventName<Events>>(
    test: Test,
    name: Name,
    ...rest: TriggerArguments<EntryOf<Events, Name>>
  ): Results;
  triggerUntilSync(test: Test, event: AnyEvent): Results;
  triggerUntilSync(test: Test, name: string | AnyEvent, target?: unknown, params?: unknown): Results {
    return this.#runSync(this.#eventOf(name, target, params), checkedTest(test));
  }

  /** @internal Returns the sorted listeners of an event. The result is cached until a registration changes. */
  chain(name: string, request: Scope | undefined): Chain {
    if (request?.listeners?.affects(name)) return this.#buildChain(name, request);
    // Both versions only increase, so their sum changes whenever either one changes.
    const version = this.registry.version + (this.#shared?.registry.version ?? 0);
    if (version !== this.#chainsVersion) {
      this.#chains.clear();
      this.#chainsVersion = version;
    }
    return this.#chains.get(name) ?? this.#cacheChain(name);
  }

  /** @internal The enabled listeners of an event, in running order. */
  registrations(name: string, request: Scope | undefined = this.#request()): Registration[] {
    return this.#inOrder(name, request);
  }

  /** @internal All listeners of an event, disabled ones included, in the order that applies among equal priorities. */
  candidates(name: string, request?: Scope): Registration[] {
    const found = new Set<Registration>();
    this.registry.collect(found, OWN[0]!, name, request);
    for (const identifier of [...this.#identifiers, '*'])
      this.#shared?.registry.collect(found, identifier, name, request);
    for (const identifier of this.guardIdentifiers) {
      const inherited = new Set<Registration>();
      this.#shared?.registry.collect(inherited, identifier, name, request);
      for (const registration of inherited) if (registration.isGuard) found.add(registration);
    }
    return [...found];
  }

  #tiedScope(): Scope | undefined {
    const tie = this.#tie;
    return tie === undefined || (tie.outlivesRequest && tie.scope.ended) ? undefined : tie.scope;
  }

  /** Returns the request whose listeners apply to this call. */
  #request(): Scope | undefined {
    const tied = this.#tiedScope();
    return tied !== undefined && tied.shared === this.#shared ? tied : requestScopeOf(this.#shared);
  }

  #run(event: AnyEvent, until: Test | undefined): MaybePromise<Results> {
    const checking = this.#shared?.checkTrigger?.(this as EventManager, event, false);
    return checking === undefined ? this.#collect(event, until) : andThen(checking, () => this.#collect(event, until));
  }

  #runSync(event: AnyEvent, until: Test | undefined): Results {
    void this.#shared?.checkTrigger?.(this as EventManager, event, true);
    const tied = this.#tiedScope();
    const chain = this.chain(event.name, this.#request());
    return tied === undefined ? chain.runSync(event, until) : tied.enter(chain.runSync.bind(chain, event, until));
  }

  #inOrder(name: string, request: Scope | undefined): Registration[] {
    const enabled = this.candidates(name, request).filter((each) => this.#isEnabled(each));
    return runningOrder(enabled, name);
  }

  /** Every request will use the cached chain, so it is built without the current request's listeners. */
  #cacheChain(name: string): Chain {
    const chain = this.#buildChain(name, undefined);
    if (this.#chains.size >= MAX_CACHED_CHAINS) this.#chains.clear();
    this.#chains.set(name, chain);
    return chain;
  }

  #buildChain(name: string, request: Scope | undefined): Chain {
    checkEventName(name);
    if (name === '*') throw invalidArgument('A triggered name', 'the name of one event', name);
    const registrations = this.#inOrder(name, request);
    const unverified = this.#shared?.isBooting ? [] : registrations.filter((each) => !each.namesVerified);
    if (unverified.length > 0) this.#verifyNames(unverified, request);
    return new Chain(registrations, this.#shared?.observers ?? []);
  }

  /**
   * Throws if a `before` or `after` option has a name that no listener here has ever had. Such a name is a typo, and
   * would silently do nothing.
   */
  #verifyNames(registrations: readonly Registration[], request: Scope | undefined): void {
    const shared = this.#shared;
    const known = new Set([...this.registry.knownNames(request), ...(shared?.registry.knownNames(request) ?? [])]);
    // A shared listener may refer to a listener that only another manager has.
    const sharedListeners = new Set(shared?.registry.slots(request).map((slot) => slot.registration));
    let knownToShared: Set<string> | undefined;
    for (const registration of registrations) {
      const isShared = sharedListeners.has(registration);
      const names = isShared ? (knownToShared ??= new Set([...known, ...shared!.ownNames])) : known;
      const error = unknownNameError(registration, names);
      if (error) throw error;
      registration.namesVerified = true;
    }
  }

  #isEnabled(registration: Registration): boolean {
    return this.#shared?.disabled.has(registration.name) !== true;
  }

  #eventOf(given: string | AnyEvent, target: unknown, params: unknown): AnyEvent {
    const event =
      typeof given === 'string' ? new BaseEvent(given, target === undefined ? this.owner : target, params) : given;
    if (!(event instanceof BaseEvent)) throw invalidArgument('The event', 'a name or a BaseEvent', event);
    this.#shared?.onTrigger?.(this as EventManager, event);
    return event;
  }

  #collect(event: AnyEvent, until: Test | undefined): MaybePromise<Results> {
    const tied = this.#tiedScope();
    if (tied?.isCurrent === false) return tied.enter(() => this.#collect(event, until));
    const values: unknown[] = [];
    let stopped = false;
    const next = (result: unknown, _event: AnyEvent, index: number): number => {
      values.push(result);
      stopped = event.propagationStopped || Boolean(until?.(result));
      return stopped ? Infinity : index + 1;
    };
    const walk = this.chain(event.name, this.#request()).walk(event, { interruptible: false, next });
    const results = (): Results => new Results(values, values.length, stopped);
    return walk === undefined ? results() : walk.then(results);
  }
}

function checkedTest(test: Test): Test {
  if (typeof test !== 'function') throw invalidArgument('The test', 'a function', test);
  return test;
}
