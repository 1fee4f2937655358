import { randomUUID } from 'node:crypto';
import { type Application, BelfryError } from '../../index.ts';
import { HeldLease } from './held-lease.ts';
import type { Schedule } from './schedule-entry.ts';
import { ScheduledEvent } from './scheduled-event.ts';
import type { Lease, TickStore } from './stores/tick-store.ts';

interface Dependencies {
  readonly application: Application;
  readonly store: TickStore;
  readonly leaseMs: number;
  readonly trigger: (event: ScheduledEvent) => Promise<unknown>;
}

/** The runs of this process. Each has a scope of its own, and holds its schedule's lease until it ends. */
export class Runs {
  readonly #dependencies: Dependencies;
  readonly #running = new Map<string, { readonly stop: AbortController; readonly held: HeldLease }>();

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
  }

  newLease({ name }: Schedule): Lease {
    return { name, owner: randomUUID(), ms: this.#dependencies.leaseMs };
  }

  has({ name }: Schedule): boolean {
    return this.#running.has(name);
  }

  /** Takes the lease without a tick. Returns `undefined` if a run is going on, here or on another instance. */
  async claim(schedule: Schedule): Promise<Lease | undefined> {
    const lease = this.newLease(schedule);
    return !this.has(schedule) && (await this.#dependencies.store.claim(lease, undefined)) === 'won'
      ? lease
      : undefined;
  }

  /** Runs the listener under a lease that has been won. It rejects if the listener fails. */
  async run({ event, isQueued }: Schedule, lease: Lease, dueAt: number, signal?: AbortSignal): Promise<void> {
    const { application, store, trigger } = this.#dependencies;
    const work = (stop: AbortSignal): Promise<unknown> => {
      const stopped = signal ? AbortSignal.any([signal, stop]) : stop;
      return application.runInScope(() => trigger(new ScheduledEvent(event, dueAt, stopped)));
    };
    if (!isQueued) return this.hold(lease, work);
    // The job takes the lease itself, and may start as soon as it is stored.
    await store.extend(lease, 0);
    await work(new AbortController().signal);
  }

  /** Renews a lease while `work` lasts, and then releases it. */
  async hold(lease: Lease, work: (stop: AbortSignal) => unknown): Promise<void> {
    const { application, store } = this.#dependencies;
    const stop = new AbortController();
    const held = new HeldLease(store, lease, (error) => {
      application.reportError(error, `the scheduled listener ${lease.name}`);
      stop.abort(error);
    });
    this.#running.set(lease.name, { stop, held });
    try {
      await work(stop.signal);
    } finally {
      this.#running.delete(lease.name);
      await held.release();
    }
  }

  abortAll(): void {
    const reason = new BelfryError(
      'BELFRY_SHUTDOWN_TIMEOUT',
      'A scheduled listener was still running when the time to close was up.',
    );
    for (const { stop } of this.#running.values()) stop.abort(reason);
  }

  /** Gives up the runs that have outlasted the shutdown. Their leases expire. */
  abandonAll(): void {
    this.abortAll();
    for (const { held } of this.#running.values()) held.abandon();
  }
}
