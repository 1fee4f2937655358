import { type Application, BelfryError } from '../../../index.ts';
import { AfterResponse } from '../jobs/after-response.ts';
import type { Background } from '../jobs/background.ts';
import type { JobRunner } from '../jobs/job-runner.ts';
import type { Job } from '../jobs/payload.ts';
import { backoffAfter, MOST_STALLS, type QueueSettings } from '../jobs/settings.ts';
import type { OutboxConsumer } from './outbox.ts';
import { errorText, type OutboxTable, type StoredJob } from './outbox-table.ts';

export interface LocalParts {
  readonly application: Application;
  readonly settings: QueueSettings;
  readonly runner: JobRunner;
  readonly background: Background;
}

/** Without Redis, runs the outbox's jobs in this process. A row stays until its listener has succeeded. */
export class OutboxJobs implements OutboxConsumer {
  readonly #deps: LocalParts;
  readonly #table: OutboxTable;
  /** The ids of the jobs that are waiting or running in this process. */
  readonly #activeIds = new Set<string>();
  #isAccepting = true;

  constructor(deps: LocalParts, table: OutboxTable) {
    this.#deps = deps;
    this.#table = table;
  }

  committed(job: Job): void {
    this.#activeIds.add(job.id);
    AfterResponse.run(this.#deps.application.services, () => this.#start({ ...job, attempts: 0 }, true));
  }

  /** Resolves when the last job has started, not when it has finished, so that a slow job does not delay polling. */
  async found(jobs: readonly StoredJob[]): Promise<boolean> {
    const fresh = jobs.filter(({ id }) => !this.#activeIds.has(id));
    for (const job of fresh) this.#start(job, false);
    if (fresh.length > 0) await new Promise<void>((resolve) => this.#deps.background.add(async () => resolve()));
    return fresh.length > 0;
  }

  /** Jobs that have not started stay in the outbox, for another instance or the next start. */
  stop(): void {
    this.#isAccepting = false;
  }

  #start(job: StoredJob, isOwn: boolean): void {
    this.#activeIds.add(job.id);
    this.#deps.background.add(async () => {
      try {
        if (this.#isAccepting || (isOwn && !this.#deps.runner.isOver)) await this.#attempt(job);
      } finally {
        this.#activeIds.delete(job.id);
      }
    });
  }

  async #attempt(stored: StoredJob): Promise<void> {
    const { settings, runner, background } = this.#deps;
    if (stored.attempts >= settings.attempts + MOST_STALLS) return this.#giveUp(stored);
    const job = { ...stored, attempts: stored.attempts + 1 };
    if (!(await this.#table.change(stored, { attempts: job.attempts, due_at: Date.now() + settings.leaseMs }))) return;

    let renewal: Promise<unknown> | undefined;
    const heartbeat = setInterval(() => {
      // If the lease cannot be renewed, the job may run twice. A queued listener must tolerate that anyway.
      renewal ??= this.#table
        .change(job, { due_at: Date.now() + settings.leaseMs })
        .catch(() => {})
        .finally(() => (renewal = undefined));
    }, settings.leaseMs / 3);
    const error = await runner.run(job, job.attempts).then(() => undefined, errorText);
    clearInterval(heartbeat);
    await renewal;

    if (error === undefined) return this.#table.delete([job]);
    if (job.attempts >= settings.attempts && !runner.isOver) {
      await this.#table.change(job, { state: 'failed', error, due_at: Date.now() });
      return;
    }
    const waitMs = runner.isOver ? 0 : backoffAfter(job.attempts, settings);
    await this.#table.change(job, { error, due_at: Date.now() + waitMs });
    background
      .after(waitMs, () => this.#isAccepting && !this.#activeIds.has(job.id) && this.#start(job, false))
      .unref();
  }

  async #giveUp(job: StoredJob): Promise<void> {
    const problem = `The job ${job.id} of "${job.listener}" was begun ${job.attempts} times, and its process ended during the last.`;
    const error = new BelfryError('BELFRY_QUEUE_STALLED', problem, {
      hint: 'Find the cause, and run: belfry queue:retry',
    });
    if (await this.#table.change(job, { state: 'failed', error: errorText(error), due_at: Date.now() })) throw error;
  }
}
