import type { Claim, Lease, TickStore } from './tick-store.ts';

/** For a single process. Its leases need no expiry, because they end with the process. */
export class MemoryStore implements TickStore {
  readonly #held = new Set<string>();

  async lastTick(_name: string, now: number): Promise<number> {
    return now;
  }

  async claim({ name }: Lease): Promise<Claim> {
    if (this.#held.has(name)) return 'busy';
    this.#held.add(name);
    return 'won';
  }

  async extend({ name }: Lease, ms: number): Promise<boolean> {
    if (ms === 0) this.#held.delete(name);
    return true;
  }
}
