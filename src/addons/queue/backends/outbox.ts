import { type Application, BelfryError } from '../../../index.ts';
import type { Database } from '../../db/index.ts';
import { isMissingTable } from '../../db/internal.ts';
import type { Job } from '../jobs/payload.ts';
import { type OutboxTable, type StoredJob, TABLE } from './outbox-table.ts';

const BATCH_SIZE = 100;

/** Takes jobs out of the outbox. */
export interface OutboxConsumer {
  /** Called when a job that this process added has been committed. */
  committed(job: Job): void;
  /** Called with the due jobs that polling found. Returns whether it accepted any. */
  found(jobs: readonly StoredJob[]): Promise<boolean>;
  stop(): void;
}

interface Dependencies {
  readonly application: Application;
  readonly db: Database;
  readonly table: OutboxTable;
  readonly outlet: OutboxConsumer;
  readonly pollMs: number;
}

/** Stores jobs in the transaction that triggers them, and polls for jobs that their own process did not handle. */
export class Outbox {
  readonly #deps: Dependencies;
  #polling: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;
  #isFailing = false;

  constructor(deps: Dependencies) {
    this.#deps = deps;
  }

  get isInTransaction(): boolean {
    return this.#deps.db.isTransaction;
  }

  /** Stores the job. It is due after one polling interval, so that this process normally handles it before any poll. */
  async add(job: Job): Promise<void> {
    const { db, table, outlet, pollMs } = this.#deps;
    let isStored = false;
    db.afterCommit(() => isStored && outlet.committed(job));
    await table.insert(job, { due_at: Date.now() + pollMs }).catch((error: unknown) => {
      throw explainMissingTable(error);
    });
    isStored = true;
  }

  startPolling(): void {
    if (!this.#isStopped) this.#polling ??= this.#poll();
  }

  async stop(): Promise<void> {
    this.#isStopped = true;
    clearTimeout(this.#timer);
    this.#deps.outlet.stop();
    await this.#polling;
  }

  /** An outage is reported once when it begins, not at every poll. */
  async #poll(): Promise<void> {
    const { application, table, outlet, pollMs } = this.#deps;
    let hasMore = false;
    try {
      const jobs = await table.due(BATCH_SIZE);
      hasMore = jobs.length > 0 && !this.#isStopped && (await outlet.found(jobs)) && jobs.length === BATCH_SIZE;
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing)
        application.reportError(explainMissingTable(error), 'polling the outbox, whose jobs are kept');
      this.#isFailing = true;
    }
    if (!this.#isStopped) this.#timer = setTimeout(() => (this.#polling = this.#poll()), hasMore ? 0 : pollMs).unref();
  }
}

function explainMissingTable(error: unknown): unknown {
  if (!isMissingTable(error, TABLE)) return error;
  return new BelfryError('BELFRY_QUEUE_NO_OUTBOX', 'The database has no outbox table yet.', {
    hint: 'Run "belfry migrate", or set db.migrateOnBoot.',
    cause: error,
  });
}
