import { noteAttached } from './aggregate.ts';
import { checkListener, eventNameList, listenerOptions } from './arguments.ts';
import type { AnyEvent, Identifier, Listener, ListenerOptions, OneOrMany } from './event-types.ts';
import { createHandle, type Handle } from './handle.ts';
import { ListenerTable, type Slot } from './listener-table.ts';
import { Origin } from './origin.ts';
import { Registration } from './registration.ts';
import { currentScope, type Scope } from './scope.ts';

const REMEMBERED_NAMES = 256;
const SHARED_NAMES = 4096;

/** What one request has attached and detached, laid over the application's listeners. */
export class RequestListeners {
  readonly added = new Map<Registry, ListenerTable>();
  readonly hidden = new Set<Slot>();
  readonly events = new Set<string>();
  readonly registrations: Registration[] = [];

  /** Only then does the request need a listener list of its own for this event. */
  affects(event: string): boolean {
    return this.events.has(event) || this.events.has('*');
  }

  tableFor(registry: Registry): ListenerTable {
    let table = this.added.get(registry);
    if (table === undefined) this.added.set(registry, (table = new ListenerTable()));
    return table;
  }

  /** Cancels each registration, so that no long-lived `signal` keeps the request alive. */
  release(): void {
    for (const registration of this.registrations) registration.cancel();
  }
}

export interface Attachment {
  readonly identifiers: readonly Identifier[];
  readonly names: OneOrMany<string>;
  readonly listener: unknown;
  readonly options: number | ListenerOptions | undefined;
  /** Left out, it is the caller. */
  readonly origin?: Origin | undefined;
  readonly implementation?: unknown;
}

/** What one call of `attach` has added. */
export interface Attached {
  readonly registration: Registration;
  readonly slots: readonly Slot[];
  /** The request that it will end with, unless `scope: 'request'` has asked for that. */
  readonly endsWith: Scope | undefined;
}

/**
 * The listeners of one manager. Every method takes the request that is being served, if any: what a request changes
 * is kept with that request, and `version` moves only when the application's own listeners change.
 */
export class Registry {
  version: number = 0;
  readonly #onAttach: (attached: Attached) => void;
  readonly #table = new ListenerTable();
  /** `before` and `after` may still use these. */
  #departed: Set<string> | undefined;
  #sharedNames: Set<string> | undefined;

  /** `onAttach` checks each new listener. If it throws, the listener is removed again. */
  constructor(onAttach: (attached: Attached) => void) {
    this.#onAttach = onAttach;
  }

  /** Adds the names of the listeners here, present and future, to `names`. */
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
        if (own === undefined) this.#removeForGood(slot);
        else table.remove(slot);
      }
    };
    signal?.addEventListener('abort', cancel, { once: true });
    registration.cancel = cancel;
    registration.places = slots.length;
    try {
      this.#onAttach({ registration, slots, endsWith: options.scope === undefined ? request : undefined });
    } catch (error) {
      cancel();
      throw error;
    }
    return noteAttached(createHandle(cancel), own);
  }

  remove(matches: (slot: Slot) => boolean, request: Scope | undefined): void {
    for (const slot of this.slots(request).filter(matches)) {
      if (request === undefined) {
        this.#removeForGood(slot);
      } else {
        const own = (request.listeners ??= new RequestListeners());
        own.hidden.add(slot);
        own.events.add(slot.event);
      }
    }
  }

  /** Adds the listeners under `identifier` to `found`: those for the event, then those for `*`, each oldest first. */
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

  /** The latest names that were attached and have left. */
  get departedNames(): Iterable<string> {
    return this.#departed ?? [];
  }

  /** Every name that a listener here has, or lately had. */
  knownNames(request: Scope | undefined): string[] {
    const present = this.#table.all().map((slot) => slot.registration);
    const registrations = [...present, ...(request?.listeners?.registrations ?? [])];
    return [...registrations.map(({ name }) => name), ...this.departedNames];
  }

  #shareName(name: string): void {
    if (this.#sharedNames && this.#sharedNames.size < SHARED_NAMES) this.#sharedNames.add(name);
  }

  #removeForGood(slot: Slot): void {
    if (!this.#table.remove(slot)) return;
    this.version++;
    // A long-lived `signal` must not keep a detached listener alive.
    if (--slot.registration.places === 0) slot.registration.cancel();
    const departed = (this.#departed ??= new Set());
    departed.add(slot.registration.name);
    if (departed.size > REMEMBERED_NAMES) departed.delete(departed.values().next().value!);
  }
}

function visibleTo(request: RequestListeners, shared: Iterable<Slot>, own: Iterable<Slot> = []): Slot[] {
  return [...shared, ...own]
    .filter((slot) => !request.hidden.has(slot))
    .sort((a, b) => a.registration.sequence - b.registration.sequence);
}
