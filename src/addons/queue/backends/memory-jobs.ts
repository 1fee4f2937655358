import { BelfryError, HttpError } from '../../../index.ts';
import { AfterResponse } from '../jobs/after-response.ts';
import type { Job } from '../jobs/payload.ts';
import { backoffAfter } from '../jobs/settings.ts';
import type { LocalParts } from './outbox-jobs.ts';
import { errorText, type OutboxTable } from './outbox-table.ts';

const MAX_JOBS = 50_000;

/** Without Redis, runs the jobs that were triggered outside a transaction. A crash loses them. */
export class MemoryJobs {
  readonly #parts: LocalParts;
  readonly #table: OutboxTable | undefined;
  /** The jobs that wait for a response or a backoff, each with the function that starts it. */
  readonly #waiting = new Map<Job, () => void>();
  #count = 0;
  #isDraining = false;

  constructor(parts: LocalParts, table: OutboxTable | undefined) {
    this.#parts = parts;
    this.#table = table;
  }

  add(job: Job): void {
    if (this.#count >= MAX_JOBS) {
      const cause = new BelfryError('BELFRY_QUEUE_FULL', `${MAX_JOBS} jobs are waiting in this process's memory.`, {
        hint: 'Raise queue.concurrency, or set REDIS_URL and start workers.',
      });
      throw new HttpError(503, 'The service is too busy for the moment.', { cause });
    }
    this.#count++;
    AfterResponse.run(this.#parts.application.services, this.#schedule(job, 1));
  }

  /** Starts every job now, for a last attempt in this process. */
  drain(): void {
    this.#isDraining = true;
    for (const start of this.#waiting.values()) start();
  }

  #schedule(job: Job, attempt: number, backoffMs?: number): () => void {
    const { background } = this.#parts;
    const start = (): void => {
      clearTimeout(timer);
      if (this.#waiting.get(job) !== start) return;
      this.#waiting.delete(job);
      background.add(() => this.#attempt(job, attempt));
    };
    const timer = backoffMs === undefined ? undefined : background.after(backoffMs, start);
    this.#waiting.set(job, start);
    return start;
  }

  async #attempt(job: Job, attempt: number): Promise<void> {
    const { runner, settings } = this.#parts;
    const attempts = runner.isOver ? attempt - 1 : attempt;
    const error = runner.isOver
      ? 'the application closed first'
      : await runner.run(job, attempt).then(() => undefined, errorText);
    const isLastAttempt = attempts >= settings.attempts && !runner.isOver;
    if (error !== undefined && !isLastAttempt && !this.#isDraining)
      return void this.#schedule(job, attempt + 1, backoffAfter(attempt, settings));
    this.#count--;
    if (error === undefined) return;

    const problem = `The job ${job.id} of "${job.listener}" is lost after ${attempts} attempts: ${error}`;
    const hint = 'To keep such jobs, use belfry/db and run its migrations, or set REDIS_URL.';
    if (this.#table === undefined) throw new BelfryError('BELFRY_QUEUE_LOST', problem, { hint });
    await this.#table
      .insert(job, { state: isLastAttempt ? 'failed' : 'pending', attempts, error, due_at: Date.now() })
      .catch((cause: unknown) => {
        throw new BelfryError('BELFRY_QUEUE_LOST', problem, { hint, cause });
      });
  }
}
