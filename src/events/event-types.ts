import type { GeneratedTable } from '../conventions/index.ts';
import type { BaseEvent, Params } from './base-event.ts';

/** Any class, including an abstract one. */
export type Class<Instance = object> = abstract new (...args: never[]) => Instance;

/** Selects the objects that a shared listener listens to. */
export type Identifier = Class | string | symbol;

export type AnyEvent = BaseEvent<unknown, unknown>;
export type Listener<Event = BaseEvent> = (event: Event) => unknown;
export type OneOrMany<T> = T | readonly T[];

/** Allows any event name with any params. Intersect it with an event map to type some events and still allow others. */
export type UntypedEvents = Record<string, Params>;

/** Event types by name, for shared listeners whose identifier is not a class. The lifecycle adds its events here. */
export interface WellKnownEvents {}

/**
 * The event names of a map. An empty map, which is the default, allows any name, so a typed manager is assignable to an
 * untyped one.
 */
export type EventName<Events> = [keyof Events] extends [never] ? string : keyof Events & string;

/** The params of the events that modules declare in `triggers`. */
type DeclaredEvents = GeneratedTable<'events'>;

/** The entry for an event of a manager that allows any name. A declared event has its params there too. */
type OpenEntry<Name, Otherwise> = [keyof DeclaredEvents] extends [never]
  ? Otherwise
  : EntryIn<DeclaredEvents, Name, Otherwise>;

type EntryIn<Events, Name, Otherwise> = [Name] extends [keyof Events] ? Events[Name & keyof Events] : Otherwise;

/** The map's entry for an event. For `*`, it is the union of all entries. */
export type EntryOf<Events, Name> = [keyof Events] extends [never]
  ? OpenEntry<Name, Params>
  : Name extends '*'
    ? Events[keyof Events]
    : string extends keyof Events
      ? OpenEntry<Name, Events[Name & keyof Events]>
      : Events[Name & keyof Events];

/** The event type for an entry of an event map. An entry is either the params or an event class. */
export type EventOf<Entry, Target> = Entry extends AnyEvent
  ? unknown extends Target
    ? Entry
    : Entry & { target: Target }
  : BaseEvent<Target, Entry>;

/** The event that a listener on `Name` receives. For `*`, it is any event of the map. */
export type ReceivedEvent<Events, Name, Target> = EventOf<EntryOf<Events, Name>, Target>;

/**
 * The listener type for an entry. If the params are not declared, `Function` lets a listener declare its own event
 * type. `Function` has no call signature, so it does not disturb type inference for other listeners.
 */
export type ListenerFor<Entry, Target> =
  | Listener<EventOf<Entry, Target>>
  | (string extends keyof Entry ? Function : never);

type ParamsOf<Entry> = Entry extends BaseEvent<unknown, infer Declared> ? Declared : Entry;

/** The arguments of `trigger` after the name. `params` is optional only if the event requires none. */
export type TriggerArguments<Entry> =
  Record<never, never> extends ParamsOf<Entry>
    ? [target?: unknown, params?: string extends keyof ParamsOf<Entry> ? object : ParamsOf<Entry>]
    : undefined extends ParamsOf<Entry>
      ? [target?: unknown, params?: ParamsOf<Entry>]
      : [target: unknown, params: ParamsOf<Entry>];

export declare const eventMap: unique symbol;

/** The event map of an event-aware object. */
export type EventsOf<Instance> = Instance extends { readonly events: { readonly [eventMap]: infer Events } }
  ? Events
  : UntypedEvents;

/** The entry for an event whose identifier is a string or a symbol. */
export type WellKnownEntry<Name> = Name extends keyof WellKnownEvents ? WellKnownEvents[Name] : Params;

/** The options of `attach`. A number is short for `{ priority }`. */
export interface ListenerOptions {
  /** A higher priority runs first. The default is 1. */
  priority?: number;
  /**
   * The listener's name. Tools show it, and `before`, `after` and `enabled` refer to it. The default is the function's
   * name.
   */
  name?: string;
  /** Run before the listeners with these names, regardless of priority. */
  before?: OneOrMany<string>;
  /** Run after the listeners with these names, regardless of priority. */
  after?: OneOrMany<string>;
  /** Allows names in `before` and `after` that no listener has. */
  optional?: boolean;
  /** Detach after this many calls. */
  times?: number;
  /** Start running at the nth trigger. */
  delay?: number;
  /** Detach when this signal aborts. */
  signal?: AbortSignal;
  /**
   * With `'application'`, a listener that is attached during a request stays attached afterwards, and runs for all
   * requests.
   */
  scope?: 'application' | 'request';
}

/** Describes one listener, as returned by `listeners()`. */
export interface ListenerInfo {
  readonly name: string;
  readonly priority: number;
  /** Who attached it, such as `module shop, modules/shop/module.ts:12`. */
  readonly origin: string;
  /** Present for a `guard` entry, and for a listener made with `guard()`. */
  readonly isGuard?: true;
}
