import type { Identifier } from './event-types.ts';
import type { Registration } from './registration.ts';

/** One registration under one identifier and one event name. */
export interface Slot {
  readonly registration: Registration;
  readonly identifier: Identifier;
  readonly event: string;
}

/** Stores slots by identifier and event name. Empty entries are removed, so short-lived names do not leak memory. */
export class ListenerTable {
  readonly #slots = new Map<Identifier, Map<string, Set<Slot>>>();

  add(slot: Slot): void {
    let byEvent = this.#slots.get(slot.identifier);
    if (byEvent === undefined) this.#slots.set(slot.identifier, (byEvent = new Map()));
    let slots = byEvent.get(slot.event);
    if (slots === undefined) byEvent.set(slot.event, (slots = new Set()));
    slots.add(slot);
  }

  /** Returns whether the table had the slot. */
  remove(slot: Slot): boolean {
    const byEvent = this.#slots.get(slot.identifier);
    const slots = byEvent?.get(slot.event);
    if (byEvent === undefined || !slots?.delete(slot)) return false;
    if (slots.size === 0) byEvent.delete(slot.event);
    if (byEvent.size === 0) this.#slots.delete(slot.identifier);
    return true;
  }

  under(identifier: Identifier, event: string): Iterable<Slot> {
    return this.#slots.get(identifier)?.get(event) ?? [];
  }

  all(): Slot[] {
    return [...this.#slots.values()].flatMap((byEvent) => [...byEvent.values()].flatMap((slots) => [...slots]));
  }
}
