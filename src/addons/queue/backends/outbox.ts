import { type Application, BelfryError } from '../../../index.ts';
import type { Database } from '../../db/index.ts';
import type { Job } from '../jobs/payload.ts';
import type { OutboxTable, StoredJob } from './outbox-table.ts';

const BATCH = 100;

/** Takes jobs out of the outbox. */
export interface Outlet {
  /** A job of this process has been committed. */
  committed(job: Job): void;
  /** Polling has found these. Gives whether it took any. */
  found(jobs: readonly StoredJob[]): Promise<boolean>;
  stop(): void;
}

interface Parts {
  readonly application: Application;
  readonly db: Database;
  readonly table: OutboxTable;
  readonly outlet: Outlet;
  readonly pollMs: number;
}

/** Stores jobs in the transaction that triggers them, and finds those that their own process did not pass on. */
export class Outbox {
  readonly #parts: Parts;
  #polling: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;
  #isFailing = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  get isInTransaction(): boolean {
    return this.#parts.db.isTransaction;
  }

  /** Polling leaves the row alone for a moment, in which this process as a rule passes it on. */
  async add(job: Job): Promise<void> {
    const { db, table, outlet, pollMs } = this.#parts;
    let isStored = false;
    db.afterCommit(() => isStored && outlet.committed(job));
    await table.insert(job, { due_at: Date.now() + pollMs }).catch((error: unknown) => {
      throw explained(error);
    });
    isStored = true;
  }

  startPolling(): void {
    if (!this.#isStopped) this.#polling ??= this.#poll();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    this.#parts.outlet.stop();
    await this.#polling;
  }

  /** An outage is reported as it begins, and not at every look. */
  async #poll(): Promise<void> {
    const { application, table, outlet, pollMs } = this.#parts;
    let hasMore = false;
    try {
      const jobs = await table.due(BATCH);
      hasMore = jobs.length > 0 && !this.#isStopped && (await outlet.found(jobs)) && jobs.length === BATCH;
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing) application.reportError(explained(error), 'polling the outbox, whose jobs are kept');
      this.#isFailing = true;
    }
    if (!this.#isStopped) this.#timer = setTimeout(() => (this.#polling = this.#poll()), hasMore ? 0 : pollMs).unref();
  }
}

function explained(error: unknown): unknown {
  const { code, message = '' } = error as { code?: string; message?: string };
  if (code !== '42P01' && !message.includes('no such table')) return error;
  return new BelfryError('BELFRY_QUEUE_NO_OUTBOX', 'The database has no outbox table yet.', {
    hint: 'Run "belfry migrate", or set db.migrateOnBoot.',
    cause: error,
  });
}
