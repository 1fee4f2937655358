import { trackHandle } from './aggregate.ts';
import { checkListener, eventNameList, listenerOptions } from './arguments.ts';
import type { AnyEvent, Identifier, Listener, ListenerOptions, OneOrMany } from './event-types.ts';
import { createHandle, type Handle } from './handle.ts';
import { ListenerTable, type Slot } from './listener-table.ts';
import { Origin } from './origin.ts';
import { Registration } from './registration.ts';
import { currentScope, type Scope } from './scope.ts';

const REMEMBERED_NAMES = 256;
const SHARED_NAMES = 4096;

/** The listeners that one request has attached and detached, as an overlay on the application's listeners. */
export class RequestListeners {
  readonly added = new Map<Registry, ListenerTable>();
  readonly hidden = new Set<Slot>();
  readonly events = new Set<string>();
  readonly registrations: Registration[] = [];

  /** Whether the request has changed this event's listeners, and so needs its own list for the event. */
  affects(event: string): boolean {
    return this.events.has(event) || this.events.has('*');
  }

  tableFor(registry: Registry): ListenerTable {
    let table = this.added.get(registry);
    if (table === undefined) this.added.set(registry, (table = new ListenerTable()));
    return table;
  }

  /** Cancels each registration, so that a long-lived `signal` cannot keep the request in memory. */
  release(): void {
    for (const registration of this.registrations) registration.cancel();
  }
}

export interface Attachment {
  readonly identifiers: readonly Identifier[];
  readonly names: OneOrMany<string>;
  readonly listener: unknown;
  readonly options: number | ListenerOptions | undefined;
  /** The default is the calling code. */
  readonly origin?: Origin | undefined;
  readonly implementation?: unknown;
}

/** What one call of `attach` has added. */
export interface Attached {
  readonly registration: Registration;
  readonly slots: readonly Slot[];
  /** The request that the listener will end with. It is `undefined` if the options chose a `scope` explicitly. */
  readonly endsWith: Scope | undefined;
}

/**
 * The listeners of one manager. The methods take the current request, if there is one. A request's changes are stored
 * with that request, and `version` increases only when the application's own listeners change.
 */
export class Registry {
  version: number = 0;
  readonly #onAttach: (attached: Attached) => void;
  readonly #table = new ListenerTable();
  /** The names of detached listeners. `before` and `after` may still refer to them. */
  #detachedNames: Set<string> | undefined;
  #sharedNames: Set<string> | undefined;

  /** `onAttach` checks each new listener. If it throws, the listener is removed again. */
  constructor(onAttach: (attached: Attached) => void) {
    this.#onAttach = onAttach;
  }

  /** Adds the names of this registry's current and future listeners to `names`. */
  shareNames(names: Set<string> | undefined): void {
    this.#sharedNames = names;
    if (this.version > 0) for (const name of this.knownNames(undefined)) this.#shareName(name);
  }

  attach(attachment: Attachment, request: Scope | undefined): Handle {
    const events = eventNameList(attachment.names);
    checkListener(attachment.listener);
    const options = listenerOptions(attachment.options);
    const { signal } = options;
    if (signal?.aborted) return createHandle(() => {});

    const origin = attachment.origin ?? Origin.ofCaller(currentScope()?.author);
    const registration = new Registration(attachment.listener as Listener<AnyEvent>, options, origin);
    if (attachment.implementation !== undefined) registration.implementation = attachment.implementation;
    const own = request && options.scope !== 'application' ? (request.listeners ??= new RequestListeners()) : undefined;
    const table = own?.tableFor(this) ?? this.#table;
    const slots = attachment.identifiers.flatMap((identifier) =>
      events.map((event) => ({ registration, identifier, event })),
    );

    this.#shareName(registration.name);
    for (const slot of slots) table.add(slot);
    if (own === undefined) this.version++;
    else {
      for (const event of events) own.events.add(event);
      own.registrations.push(registration);
    }

    const cancel = (): void => {
      signal?.removeEventListener('abort', cancel);
      for (const slot of slots) {
        if (own === undefined) this.#removePermanently(slot);
        else table.remove(slot);
      }
    };
    signal?.addEventListener('abort', cancel, { once: true });
    registration.cancel = cancel;
    registration.slotCount = slots.length;
    try {
      this.#onAttach({ registration, slots, endsWith: options.scope === undefined ? request : undefined });
    } catch (error) {
      cancel();
      throw error;
    }
    return trackHandle(createHandle(cancel), own);
  }

  remove(matches: (slot: Slot) => boolean, request: Scope | undefined): void {
    for (const slot of this.slots(request).filter(matches)) {
      if (request === undefined) {
        this.#removePermanently(slot);
      } else {
        const own = (request.listeners ??= new RequestListeners());
        own.hidden.add(slot);
        own.events.add(slot.event);
      }
    }
  }

  /**
   * Adds the listeners under `identifier` to `found`: first those for the event, then those for `*`, each oldest first.
   */
  collect(found: Set<Registration>, identifier: Identifier, event: string, request: Scope | undefined): void {
    const own = request?.listeners;
    for (const name of [event, '*']) {
      const slots = this.#table.under(identifier, name);
      const visible = own ? visibleTo(own, slots, own.added.get(this)?.under(identifier, name)) : slots;
      for (const slot of visible) found.add(slot.registration);
    }
  }

  slots(request: Scope | undefined): Slot[] {
    const own = request?.listeners;
    return own ? visibleTo(own, this.#table.all(), own.added.get(this)?.all()) : this.#table.all();
  }

  /** The names of the most recently detached listeners. */
  get departedNames(): Iterable<string> {
    return this.#detachedNames ?? [];
  }

  /** Returns the names of the current listeners and of recently detached ones. */
  knownNames(request: Scope | undefined): string[] {
    const present = this.#table.all().map((slot) => slot.registration);
    const registrations = [...present, ...(request?.listeners?.registrations ?? [])];
    return [...registrations.map(({ name }) => name), ...this.departedNames];
  }

  #shareName(name: string): void {
    if (this.#sharedNames && this.#sharedNames.size < SHARED_NAMES) this.#sharedNames.add(name);
  }

  #removePermanently(slot: Slot): void {
    if (!this.#table.remove(slot)) return;
    this.version++;
    // A long-lived `signal` must not keep a detached listener alive.
    if (--slot.registration.slotCount === 0) slot.registration.cancel();
    const detachedNames = (this.#detachedNames ??= new Set());
    detachedNames.add(slot.registration.name);
    if (detachedNames.size > REMEMBERED_NAMES) detachedNames.delete(detachedNames.values().next().value!);
  }
}

function visibleTo(request: RequestListeners, shared: Iterable<Slot>, own: Iterable<Slot> = []): Slot[] {
  return [...shared, ...own]
    .filter((slot) => !request.hidden.has(slot))
    .sort((a, b) => a.registration.sequence - b.registration.sequence);
}
