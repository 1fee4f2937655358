import type { Background } from '../jobs/background.ts';
import type { Job } from '../jobs/payload.ts';
import type { OutboxConsumer } from './outbox.ts';
import type { OutboxTable } from './outbox-table.ts';
import type { RedisJobs } from './redis-jobs.ts';

/** Moves jobs from the outbox to Redis. Two instances may move the same job, because BullMQ ignores a duplicate id. */
export class OutboxRelay implements OutboxConsumer {
  readonly #table: OutboxTable;
  readonly #redis: RedisJobs;
  readonly #background: Background;

  constructor(table: OutboxTable, redis: RedisJobs, background: Background) {
    this.#table = table;
    this.#redis = redis;
    this.#background = background;
  }

  /** If the move fails, the row stays. Polling then retries it and reports the error. */
  committed(job: Job): void {
    this.#background.add(() => this.found([job]).catch(() => {}));
  }

  async found(jobs: readonly Job[]): Promise<boolean> {
    await this.#redis.add(jobs);
    await this.#table.delete(jobs);
    return true;
  }

  stop(): void {}
}
