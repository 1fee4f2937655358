import type { GeneratedTable } from '../../conventions/index.ts';
import { BelfryError } from '../../errors/index.ts';
import type {
  AnyEvent,
  Class,
  EventManager,
  EventOf,
  Identifier,
  ListenerOptions,
  OneOrMany,
  SharedEventManager,
} from '../../events/internal.ts';
import type { Token } from '../../services/index.ts';
import type { ListenDecorator } from './listen-types.ts';
import type { ApplicationEvents, MvcEvent } from './mvc-event.ts';

/** An object that attaches several listeners: to the application, to the shared manager, or both. */
export interface ListenerAggregate {
  attach?(events: EventManager<ApplicationEvents>): unknown;
  attachShared?(shared: SharedEventManager): unknown;
}

/** When and where a listener from configuration runs. */
export interface EntryOptions extends Omit<ListenerOptions, 'scope'> {
  /**
   * Makes it a shared listener. The target is a class, a module's name, another identifier, or `*`. By default, the
   * listener is on the application.
   */
  target?: OneOrMany<Identifier>;
  /** With a `name`, `false` switches off every listener of that name. */
  enabled?: boolean;
  /** Runs it outside the request; see `belfry/queue`. It needs a `name`. */
  queued?: boolean;
}

/**
 * The first member types the parameter of an inline listener as `MvcEvent`. `Function` also accepts a listener for
 * another event, and does not disturb that inference because it has no call signature.
 */
type AnyListener = ((event: MvcEvent) => unknown) | Function;

/**
 * The keys of each kind of entry that a module owns. A module that calls `addEntryKind` augments this interface. The
 * options of every entry, such as `name`, are added to its keys.
 */
export interface EntryKinds {}

/** An item of the config key `listeners`. */
export type ListenerEntry =
  | Token
  | ListenerAggregate
  | { name: string; enabled: boolean; optional?: boolean }
  | ([DeclaredName] extends [never] ? EventEntry : CheckedEventEntry)
  | GuardOrKindEntry;

type GuardOrKindEntry<Kinds = EntryKinds> = GuardEntry | { [Key in keyof Kinds]: KindEntry<Kinds[Key]> }[keyof Kinds];

/** Each kind rules out the key that marks the others, so that the compiler can infer an inline listener's parameter. */
type KindEntry<Keys> = Keys & EntryOptions & ('event' extends keyof Keys ? unknown : { event?: undefined });

interface EventEntry extends EntryOptions, Partial<Record<keyof EntryKinds, undefined>> {
  event: OneOrMany<string>;
  /** A function, or a service that is resolved at each call. A class needs no provider. */
  listener: AnyListener | Token;
  /** The service's method. The default is `handle`. */
  method?: string;
}

type DeclaredEvents = GeneratedTable<'events'>;
type DeclaredName = keyof DeclaredEvents;
type KnownName<Configured = GeneratedTable<'configuredEvents'>> = keyof ApplicationEvents | keyof Configured;

/** An entry of an application that has generated types and declared events. A listener gets its event's type. */
type CheckedEventEntry<Events = DeclaredEvents> =
  | (EntryFor<string, Function> & ({ target: OneOrMany<Identifier> } | { queued: true }))
  | EntryFor<Exclude<KnownName, DeclaredName> | '*' | readonly string[], AnyListener>
  | EntryFor<string, AnnotatedListener>
  | TypedEntries<Events>;

type TypedEntries<Events> = {
  [Name in keyof Events]: EntryFor<Name, (event: EventOf<Events[Name], unknown>) => unknown>;
}[keyof Events];

interface EntryFor<Name, Listener> extends Omit<EventEntry, 'event' | 'listener'> {
  event: Name;
  listener: Listener | Token;
}

/**
 * The listener of an entry whose event has the type `string`. Every entry matches that member of the union, so it must
 * not offer a type for an inline listener's parameter. The compiler takes none from overloads that differ like these.
 */
interface AnnotatedListener {
  (event: MvcEvent): unknown;
  <Event extends MvcEvent>(event: Event): unknown;
}

interface GuardEntry extends Omit<EntryOptions, 'times' | 'delay' | 'queued'> {
  /** A function, or a service that is resolved at each call. Only `true`, or a promise of it, lets the request pass. */
  guard: AnyListener | Token;
  /** The default is `dispatch`. */
  event?: OneOrMany<'route' | 'dispatch'>;
  /** The service's method. The default is `handle`. */
  method?: string;
}

export interface DecoratedEntry extends EntryOptions {
  event: OneOrMany<string>;
  method: string;
}

/** All copies of Belfry in the process share this table, so that no marked method is missed. */
const decorated = ((globalThis as Record<symbol, WeakMap<object, DecoratedEntry[]> | undefined>)[
  Symbol.for('belfry.listen')
] ??= new WeakMap());

/**
 * Marks a method as a listener, with the options of a `listeners` entry. Its class must be a provider, an item of
 * `listeners`, or a controller, whose listeners are on its own events.
 *
 * @example
 * class Stock {
 *   \@listen('order.placed', { name: 'stock.reserve', before: 'payment.charge' })
 *   reserve(e: BaseEvent) {}
 * }
 */
export function listen<
  Name extends keyof ApplicationEvents | (string & {}),
  Target extends EntryOptions['target'] = undefined,
>(event: OneOrMany<Name>, options?: Omit<EntryOptions, 'target'> & { target?: Target }): ListenDecorator<Name, Target>;
export function listen(event: OneOrMany<string>, options: EntryOptions = {}): MethodDecorator {
  return (prototype, method, descriptor) => {
    if (typeof prototype === 'function' || typeof method !== 'string' || typeof descriptor?.value !== 'function') {
      throw new BelfryError('BELFRY_INVALID_DECORATOR', '@listen() belongs on an instance method with a string name.', {
        hint: 'It needs "experimentalDecorators": true in tsconfig.json.',
      });
    }
    decorated.set(prototype, [...(decorated.get(prototype) ?? []), { ...options, event, method }]);
  };
}

/**
 * Returns the `@listen` methods of a class and its base classes. A subclass that marks a method again replaces its
 * options.
 */
export function decoratedEntries(target: Class): DecoratedEntry[] {
  let entries: DecoratedEntry[] = [];
  for (
    let link = target.prototype as object | null;
    link != null;
    link = Object.getPrototypeOf(link) as object | null
  ) {
    const inherited = decorated.get(link)?.filter(({ method }) => !entries.some((entry) => entry.method === method));
    if (inherited) entries = [...inherited, ...entries];
  }
  return entries;
}

export type EntryListener = (event: AnyEvent) => unknown;
