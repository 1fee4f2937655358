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

  /** Runs the listener under a lease that has been won. It rejects if the listener fails. */
  async run({ name, event }: Schedule, lease: Lease, dueAt: number, signal?: AbortSignal): Promise<void> {
    const { application, store, trigger } = this.#dependencies;
    const stop = new AbortController();
    const held = new HeldLease(store, lease, (error) => {
      application.reportError(error, `the scheduled listener ${name}`);
      stop.abort(error);
    });
    this.#running.set(name, { stop, held });
    try {
      const stopped = signal ? AbortSignal.any([signal, stop.signal]) : stop.signal;
      await application.runInScope(() => trigger(new ScheduledEvent(event, dueAt, stopped)));
    } finally {
      this.#running.delete(name);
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
