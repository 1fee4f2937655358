import type { Background } from '../jobs/background.ts';
import type { Job } from '../jobs/payload.ts';
import type { Outlet } from './outbox.ts';
import type { OutboxTable } from './outbox-table.ts';
import type { RedisJobs } from './redis-jobs.ts';

/** Moves the outbox's jobs to Redis. Two instances may move the same one, since BullMQ ignores an id that it knows. */
export class OutboxRelay implements Outlet {
  readonly #table: OutboxTable;
  readonly #redis: RedisJobs;
  readonly #background: Background;

  constructor(table: OutboxTable, redis: RedisJobs, background: Background) {
    this.#table = table;
    this.#redis = redis;
    this.#background = background;
  }

  /** After a failure the row is still there. Polling tries again, and reports what is wrong. */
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
