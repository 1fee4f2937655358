import { BelfryError } from '../../index.ts';
import type { Lease, TickStore } from './stores/tick-store.ts';

/** Renews a lease that has been won, until it is released. */
export class HeldLease {
  readonly #store: TickStore;
  readonly #lease: Lease;
  readonly #onLost: (error: BelfryError) => void;
  #renewedAt = performance.now();
  #renewal: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isOver = false;
  #isLost = false;

  /** `onLost` is called at most once, when another instance may have begun a run. */
  constructor(store: TickStore, lease: Lease, onLost: (error: BelfryError) => void) {
    this.#store = store;
    this.#lease = lease;
    this.#onLost = onLost;
    this.#renewLater();
  }

  /** Stops renewing, so that the lease expires. */
  abandon(): void {
    this.#isOver = true;
    clearTimeout(this.#timer);
  }

  async release(): Promise<void> {
    if (this.#isOver) return;
    this.abandon();
    // A renewal that arrived after the release would block the next tick.
    await this.#renewal;
    // If this fails, the lease expires by itself.
    await this.#store.extend(this.#lease, 0).catch(() => {});
  }

  #renewLater(): void {
    this.#timer = setTimeout(() => (this.#renewal = this.#renew()), this.#lease.ms / 3);
  }

  async #renew(): Promise<void> {
    const began = performance.now();
    try {
      if (!(await this.#store.extend(this.#lease, this.#lease.ms))) return this.#lose(undefined);
      this.#renewedAt = began;
    } catch (error) {
      if (performance.now() - this.#renewedAt >= this.#lease.ms) this.#lose(error);
    }
    if (!this.#isOver) this.#renewLater();
  }

  #lose(cause: unknown): void {
    if (this.#isOver || this.#isLost) return;
    this.#isLost = true;
    this.#onLost(
      new BelfryError(
        'BELFRY_SCHEDULE_LEASE_LOST',
        `The run of "${this.#lease.name}" could not renew its lease, so the next run may overlap it.`,
        {
          hint: `Redis or the database was out of reach, or the process was blocked, for schedule.leaseMs (${this.#lease.ms}).`,
          cause,
        },
      ),
    );
  }
}
