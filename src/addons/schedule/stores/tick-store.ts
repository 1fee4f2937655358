/** The right to run a schedule. It expires unless it is renewed. */
export interface Lease {
  readonly name: string;
  /** A random text that identifies the holder. */
  readonly owner: string;
  readonly ms: number;
}

/**
 * - `won`: the caller has the tick and the lease.
 * - `busy`: an earlier run still has the lease, so the tick is now skipped for every instance.
 * - `taken`: another instance has dealt with the tick.
 */
export type Claim = 'won' | 'busy' | 'taken';

/** Where instances agree on who runs a tick. For each schedule it holds the last tick and a lease. */
export interface TickStore {
  /** Returns the last tick that was claimed. For a new schedule, it stores and returns `now`. */
  lastTick(name: string, now: number): Promise<number>;
  /**
   * Claims a tick, or only the lease if `tick` is `undefined`. The holder of the lease always wins, so a claim whose
   * answer was lost can be repeated.
   */
  claim(lease: Lease, tick: number | undefined): Promise<Claim>;
  /** Makes the lease end `ms` from now, so 0 releases it. Returns `false` if another owner has taken it. */
  extend(lease: Lease, ms: number): Promise<boolean>;
}
