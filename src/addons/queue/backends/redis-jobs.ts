import type * as BullMq from 'bullmq';
import type { Redis } from 'ioredis';
import type { Application } from '../../../index.ts';
import { loadPeer } from '../../peers/index.ts';
import type { RedisConnection } from '../../redis/index.ts';
import { settlesBy } from '../jobs/background.ts';
import type { JobRunner } from '../jobs/job-runner.ts';
import type { Job } from '../jobs/payload.ts';
import type { QueueSettings } from '../jobs/settings.ts';
import { allowsInfo, QUEUE_NAME, queuePrefix } from './bullmq-options.ts';
import type { FailedJob, FailedJobs } from './failed-jobs.ts';
import { RedisWorker } from './redis-worker.ts';

/** While BullMQ keeps a completed job, it ignores a duplicate with the same id from the outbox. */
const KEEP_COMPLETED = { age: 3600, count: 10_000 };

/** Stores and runs jobs in Redis, through BullMQ. */
export class RedisJobs implements FailedJobs {
  readonly #bullmq: typeof BullMq;
  readonly #redis: RedisConnection;
  readonly #settings: QueueSettings;
  #queue: Promise<BullMq.Queue<string>> | undefined;
  #worker: RedisWorker | undefined;
  #working: Promise<void> | undefined;

  private constructor(bullmq: typeof BullMq, redis: RedisConnection, settings: QueueSettings) {
    this.#bullmq = bullmq;
    this.#redis = redis;
    this.#settings = settings;
  }

  static async open(redis: RedisConnection, settings: QueueSettings): Promise<RedisJobs> {
    return new RedisJobs(await loadPeer('bullmq', 'A queue with Redis', () => import('bullmq')), redis, settings);
  }

  /** Rejects quickly, with a 503, while Redis is down. */
  async add(jobs: readonly Job[]): Promise<void> {
    const options = {
      attempts: this.#settings.attempts,
      backoff: { type: 'custom' },
      removeOnComplete: KEEP_COMPLETED,
    };
    await this.#withQueue((queue) =>
      Promise.all(jobs.map(({ id, listener, payload }) => queue.add(listener, payload, { ...options, jobId: id }))),
    );
  }

  /** Runs jobs until `stopWorking`. Rejects if Redis refuses the worker permanently. */
  work(runner: JobRunner, application: Application): Promise<void> {
    this.#worker ??= new RedisWorker({
      bullmq: this.#bullmq,
      redis: this.#redis,
      settings: this.#settings,
      runner,
      application,
    });
    return (this.#working ??= this.#worker.run());
  }

  async stopWorking(): Promise<void> {
    await this.#worker?.stop();
  }

  async close(): Promise<void> {
    const [closed, queue] = [this.#worker?.disconnect(), this.#queue];
    this.#worker = this.#queue = undefined;
    await settlesBy(performance.now() + 500, Promise.allSettled([closed, queue?.then((each) => each.close())]));
  }

  async failed(): Promise<FailedJob[]> {
    const jobs = await this.#withQueue((queue) => queue.getFailed());
    return jobs.map(({ id, name, attemptsStarted, finishedOn, failedReason }) => ({
      id: id!,
      listener: name,
      attempts: attemptsStarted,
      failedAt: finishedOn ?? 0,
      error: failedReason ?? '',
    }));
  }

  retry(id: string): Promise<boolean> {
    return this.#withFailed(id, (job) => job.retry('failed', { resetAttemptsMade: true, resetAttemptsStarted: true }));
  }

  discard(id: string): Promise<boolean> {
    return this.#withFailed(id, (job) => job.remove());
  }

  #withFailed(id: string, change: (job: BullMq.Job<string>) => Promise<void>): Promise<boolean> {
    return this.#withQueue(async (queue) => {
      const job = (await queue.getJobState(id)) === 'failed' ? await queue.getJob(id) : undefined;
      if (job) await change(job);
      return job !== undefined;
    });
  }

  /**
   * A BullMQ queue never recovers if its first command fails. So it is created only while Redis is connected, and
   * created again after such a failure.
   */
  #withQueue<Result>(work: (queue: BullMq.Queue<string>) => Promise<Result>): Promise<Result> {
    return this.#redis.run(async (client) => work(await (this.#queue ??= this.#connect(client))));
  }

  async #connect(client: Redis): Promise<BullMq.Queue<string>> {
    let queue: BullMq.Queue<string> | undefined;
    try {
      const skipVersionCheck = !(await allowsInfo(client));
      queue = new this.#bullmq.Queue<string>(QUEUE_NAME, {
        connection: client,
        prefix: queuePrefix(this.#redis),
        skipVersionCheck,
      });
      // The caller of the failed command already receives the error.
      queue.on('error', () => {});
      await queue.waitUntilReady();
      return queue;
    } catch (error) {
      this.#queue = undefined;
      await queue?.close().catch(() => {});
      throw error;
    }
  }
}
