import type * as BullMq from 'bullmq';
import type { Redis } from 'ioredis';
import type { Application } from '../../../index.ts';
import { loadPeer } from '../../peers/index.ts';
import type { RedisConnection } from '../../redis/index.ts';
import { settlesBy } from '../jobs/background.ts';
import type { JobRunner } from '../jobs/job-runner.ts';
import type { Job } from '../jobs/payload.ts';
import { backoffAfter, MOST_STALLS, type QueueSettings } from '../jobs/settings.ts';
import type { FailedJob, FailedJobs } from './failed-jobs.ts';

const QUEUE = 'events';
/** While BullMQ keeps a completed job, it ignores a duplicate with the same id from the outbox. */
const KEEP_COMPLETED = { age: 3600, count: 10_000 };

/** Stores and runs jobs in Redis, through BullMQ. */
export class RedisJobs implements FailedJobs {
  readonly #bullmq: typeof BullMq;
  readonly #redis: RedisConnection;
  readonly #settings: QueueSettings;
  readonly #prefix: string;
  #queue: Promise<BullMq.Queue<string>> | undefined;
  #working: { worker: BullMq.Worker<string>; client: Redis; jobs: Set<Promise<void>> } | undefined;

  private constructor(bullmq: typeof BullMq, redis: RedisConnection, settings: QueueSettings) {
    this.#bullmq = bullmq;
    this.#redis = redis;
    this.#settings = settings;
    this.#prefix = `${redis.prefix}queue`;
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

  /** The worker has connections of its own, whose commands wait for Redis to come back, as BullMQ requires. */
  work(runner: JobRunner, application: Application): void {
    if (this.#working) return;
    const settings = this.#settings;
    const client = this.#redis.client!.duplicate({
      // BullMQ would connect a lazy client itself, and give up for good if that one attempt failed.
      lazyConnect: false,
      maxRetriesPerRequest: null,
      enableOfflineQueue: true,
      autoResendUnfulfilledCommands: true,
      commandTimeout: undefined,
      socketTimeout: undefined,
    });
    const jobs = new Set<Promise<void>>();
    const attempt = ({ id, name, data, attemptsStarted }: BullMq.Job<string>): Promise<void> => {
      const running = runner.run({ id: id!, listener: name, payload: data }, attemptsStarted);
      jobs.add(running);
      return running.finally(() => jobs.delete(running));
    };
    const worker = new this.#bullmq.Worker<string>(QUEUE, attempt, {
      connection: client,
      prefix: this.#prefix,
      concurrency: settings.concurrency,
      lockDuration: settings.leaseMs,
      stalledInterval: Math.ceil(settings.leaseMs / 2),
      maxStalledCount: MOST_STALLS,
      runRetryDelay: settings.pollMs,
      settings: { backoffStrategy: (attemptsMade) => backoffAfter(attemptsMade, settings) },
    });
    client.on('error', () => {});
    // `RedisConnection` logs an outage, once. BullMQ would report every attempt to reconnect.
    worker.on('error', (error) => {
      if (client.status === 'ready' && !('syscall' in error)) application.reportError(error, 'the queue worker');
    });
    this.#working = { worker, client, jobs };
  }

  /** Takes no more jobs, and settles when those in flight are over. Their outcome is recorded if Redis is there. */
  async stopWorking(): Promise<void> {
    if (this.#working === undefined) return;
    const { worker, client, jobs } = this.#working;
    // BullMQ's own `pause` connects again when it is done, even after a close.
    const closed = worker.close();
    do await Promise.allSettled(jobs);
    while (!(await settlesBy(performance.now() + 100, closed)) && (client.status === 'ready' || jobs.size > 0));
  }

  async close(): Promise<void> {
    const [working, queue] = [this.#working, this.#queue];
    this.#working = this.#queue = undefined;
    // Cutting the connections also ends a `close` that is waiting for Redis to come back.
    const closed = working?.worker.getBackend().close(true);
    working?.client.disconnect();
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
    const queue = new this.#bullmq.Queue<string>(QUEUE, { connection: client, prefix: this.#prefix });
    // The caller of the failed command already receives the error.
    queue.on('error', () => {});
    try {
      await queue.waitUntilReady();
      return queue;
    } catch (error) {
      this.#queue = undefined;
      await queue.close().catch(() => {});
      throw error;
    }
  }
}
