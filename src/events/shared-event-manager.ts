import { invalidArgument } from '../errors/index.ts';
import { callAggregate } from './aggregate.ts';
import { checkEventName, checkListener, identifierList } from './arguments.ts';
import type {
  AnyEvent,
  Class,
  EntryOf,
  EventName,
  EventsOf,
  Identifier,
  Listener,
  ListenerFor,
  ListenerOptions,
  OneOrMany,
  WellKnownEntry,
} from './event-types.ts';
import type { EventManager } from './event-manager.ts';
import { createHandle, type Handle } from './handle.ts';
import type { MaybePromise } from './maybe-promise.ts';
import type { EventObserver } from './observer.ts';
import { type Attached, Registry } from './registry.ts';
import { requestScopeOf } from './scope.ts';
import type { FailureHandler } from './supervision.ts';

/**
 * Holds listeners for objects that may not exist yet. An event manager calls the shared listeners whose identifier it
 * has.
 *
 * @example
 * shared.attach(UserMapper, 'register.post', (e) => mailer.welcome(e.params.user));
 */
export class SharedEventManager {
  /** @internal */
  readonly registry: Registry = new Registry((attached) => this.onAttach?.(attached));
  /** @internal */
  observers: readonly EventObserver[] = [];
  /** @internal Listeners of these names never run, on any manager that uses this one. */
  readonly disabled: Set<string> = new Set();
  /** @internal The modules that provide, map or route to each class. Its instances have those names as identifiers. */
  readonly modulesOf = new Map<unknown, string[]>();
  /** @internal The names of listeners on the managers that use this one. */
  readonly ownNames = new Set<string>();
  /**
   * @internal During the boot, `before` and `after` may name a listener that is not attached yet. The boot checks the
   * names at its end.
   */
  isBooting: boolean = false;
  /** @internal Set by the application that owns this manager. */
  onFailure: FailureHandler | undefined;
  /**
   * @internal Called before a manager is created for a class, so that the application can attach the class's `@listen`
   * methods.
   */
  onClass: ((target: Class) => void) | undefined;

  /** @internal Called for each new listener. A shared listener has no `manager`. It may throw. */
  onAttach: ((attached: Attached, manager?: EventManager) => void) | undefined;
  /** @internal Called for each trigger while the boot builds async services. */
  onTrigger: ((manager: EventManager, event: AnyEvent) => void) | undefined;
  /** @internal Called before the listeners of each trigger, in development and in tests. With `isSync` it returns no promise. */
  checkTrigger: ((manager: EventManager, event: AnyEvent, isSync: boolean) => MaybePromise<void>) | undefined;
  /** @internal Lets the application replace an identifier that a new listener names. */
  resolveIdentifier: (identifier: Identifier) => Identifier = (identifier) => identifier;

  /** Attaches a listener for every manager that has the identifier. `*` means every manager, or every event. */
  attach<Target extends Class, Name extends EventName<EventsOf<InstanceType<Target>>> | '*'>(
    identifier: OneOrMany<Target>,
    name: OneOrMany<Name>,
    listener: ListenerFor<EntryOf<EventsOf<InstanceType<Target>>, Name>, InstanceType<Target>>,
    options?: number | ListenerOptions,
  ): Handle;
  attach<Name extends string>(
    identifier: string | symbol | readonly Identifier[],
    name: OneOrMany<Name>,
    listener: ListenerFor<WellKnownEntry<Name>, unknown>,
    options?: number | ListenerOptions,
  ): Handle;
  attach(
    identifier: OneOrMany<Identifier>,
    names: OneOrMany<string>,
    listener: unknown,
    options?: number | ListenerOptions,
  ): Handle {
    const identifiers = identifierList(identifier).map(this.resolveIdentifier);
    if (identifiers.length === 0)
      throw invalidArgument('The identifier', 'a class, a string, a symbol or a non-empty list', identifier);
    return this.registry.attach({ identifiers, names, listener, options }, requestScopeOf(this));
  }

  /** Calls `aggregate.attachShared(this, priority)`, and returns its result. */
  attachAggregate<Result>(
    aggregate: { attachShared?(shared: SharedEventManager, priority?: number): Result },
    priority?: number,
  ): Result {
    return callAggregate(aggregate, 'attachShared', this, priority) as Result;
  }

  /** Removes all the listener's registrations, or those under one identifier or event. `*` means any. */
  detach(listener: Listener<never>, identifier: Identifier = '*', name: string = '*'): void {
    checkListener(listener);
    identifierList([identifier]);
    checkEventName(name);
    this.registry.remove(
      (slot) =>
        slot.registration.listener === listener &&
        (identifier === '*' || slot.identifier === identifier) &&
        (name === '*' || slot.event === name),
      requestScopeOf(this),
    );
  }

  /** Removes what was attached under exactly this identifier, and event if given. `*` is taken literally. */
  clearListeners(identifier: Identifier, name?: string): void {
    identifierList([identifier]);
    if (name !== undefined) checkEventName(name);
    this.registry.remove(
      (slot) => slot.identifier === identifier && (name === undefined || slot.event === name),
      requestScopeOf(this),
    );
  }

  /**
   * Watches each trigger and listener call, in all requests, on every manager that uses this one. Without an observer
   * there is no cost.
   */
  observe(observer: EventObserver): Handle {
    if (typeof observer?.trigger !== 'function' && typeof observer?.listener !== 'function') {
      throw invalidArgument('An observer', 'an object with a "trigger" or "listener" method', observer);
    }
    const use = (observers: readonly EventObserver[]): void => {
      this.observers = observers;
      this.registry.version++;
    };
    use([...this.observers, observer]);
    return createHandle(() => use(this.observers.filter((each) => each !== observer)));
  }

  /** @internal */
  disable(names: Iterable<string>): void {
    for (const name of names) this.disabled.add(name);
    this.registry.version++;
  }
}
