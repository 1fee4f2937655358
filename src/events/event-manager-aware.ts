import { EventManager } from './event-manager.ts';
import type { Class, Identifier } from './event-types.ts';
import { currentScope } from './scope.ts';
import type { SharedEventManager } from './shared-event-manager.ts';

/**
 * Returns an object's identifiers: each class of its prototype chain, starting with its own, and then the names of the
 * modules that provide, map or route to it.
 */
export function identifiersOf(prototype: object, shared: SharedEventManager | undefined): Identifier[] {
  const classes: Class[] = [];
  for (
    let link: object | null = prototype;
    link !== null && link !== Object.prototype;
    link = Object.getPrototypeOf(link) as object | null
  ) {
    if (Object.hasOwn(link, 'constructor')) classes.push(link.constructor as Class);
  }
  if (classes[0]) shared?.onClass?.(classes[0]);
  return [...classes, ...(shared?.modulesOf.get(classes[0]) ?? [])];
}

export function managerFor<Events extends object>(
  owner: object,
  shared: SharedEventManager | undefined,
): EventManager<Events> {
  const identifiers = identifiersOf(Object.getPrototypeOf(owner) as object, shared);
  const events = new EventManager<Events>({ shared, identifiers });
  events.owner = owner;
  return events;
}

/**
 * Creates the `events` property for a class that cannot extend `EventManagerAware`.
 *
 * @example
 * class Feed extends Readable {
 *   readonly events = eventsFor<{ fetched: { url: string } }>(this);
 * }
 */
export function eventsFor<Events extends object = object>(owner: object): EventManager<Events> {
  return managerFor(owner, currentScope()?.shared);
}

/**
 * A base class with an `events` manager. An object that is created during a boot or a request gets that application's
 * shared manager. In any other case, assign `events.shared` yourself.
 */
export abstract class EventManagerAware<Events extends object = object> {
  readonly #shared: SharedEventManager | undefined;
  readonly #madeIn: number | undefined;
  #events: EventManager<Events> | undefined;

  constructor() {
    const scope = currentScope();
    this.#shared = scope?.shared;
    this.#madeIn = scope?.id;
  }

  get events(): EventManager<Events> {
    if (this.#events === undefined) {
      this.#events = managerFor(this, this.#shared);
      this.#events.madeIn = this.#madeIn;
    }
    return this.#events;
  }
}
