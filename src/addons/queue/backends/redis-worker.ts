import { once, setMaxListeners } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import type * as BullMq from 'bullmq';
import type { Redis, RedisOptions } from 'ioredis';
import { type Application, BelfryError } from '../../../index.ts';
import { isReply, isTemporaryRefusal, permanentRefusal, type RedisConnection } from '../../redis/index.ts';
import { settlesBy } from '../jobs/background.ts';
import type { JobRunner } from '../jobs/job-runner.ts';
import { backoffAfter, MOST_STALLS, type QueueSettings } from '../jobs/settings.ts';
import { allowsInfo, QUEUE_NAME, queuePrefix } from './bullmq-options.ts';

const RETRY_PAUSE_MS = 500;
/** How long a stopping worker waits for Redis after its last job has ended. */
const STOP_TIMEOUT_MS = 2000;
/** Fewer failed connections in a row may only mean that the shared connection has reconnected first. */
const FAILURES_BEFORE_REPORT = 3;
const MIN_SOCKET_TIMEOUT_MS = 5000;
const MAX_SOCKET_TIMEOUT_MS = 60_000;
/** The longest time for which BullMQ blocks while it waits for a job. */
const MAX_BLOCK_MS = 10_000;

/** The operations that BullMQ repeats forever. After an error it repeats some of them without any pause. */
const POLLING = ['moveToActive', 'waitForJob', 'moveStalledJobsToWait'] as const;
/** The operations on a running job. BullMQ does not repeat them after a refusal, so the job would run again. */
const JOB_UPDATES = ['extendLocks', 'moveToCompleted', 'moveToFailed', 'moveToDelayed', 'retryJob'] as const;

interface Dependencies {
  readonly bullmq: typeof BullMq;
  readonly redis: RedisConnection;
  readonly settings: QueueSettings;
  readonly runner: JobRunner;
  readonly application: Application;
}

/** Runs jobs from Redis in a BullMQ worker. Waits while Redis refuses commands, and fails if the refusal is permanent. */
export class RedisWorker {
  readonly #dependencies: Dependencies;
  readonly #clients = new Set<Redis>();
  readonly #jobs = new Set<Promise<void>>();
  /** The calls and connections that Redis is refusing. An outage lasts until this is empty again. */
  readonly #refused = new Set<object>();
  readonly #stopping = new AbortController();
  #worker: BullMq.Worker<string> | undefined;
  #failure: Error | undefined;

  constructor(dependencies: Dependencies) {
    this.#dependencies = dependencies;
    // Every job can wait on this signal at once.
    setMaxListeners(0, this.#stopping.signal);
  }

  /** Resolves when the worker is stopped. Rejects when Redis refuses it permanently. */
  async run(): Promise<void> {
    const stopped = once(this.#stopping.signal, 'abort');
    this.#start().catch((error: Error) => this.#fail(error));
    await stopped;
    if (this.#failure) throw this.#failure;
  }

  /** Stops fetching jobs, and waits for the running ones. Their results are recorded if Redis accepts them. */
  async stop(): Promise<void> {
    this.#stopping.abort();
    // BullMQ's `pause` is not used, because it reconnects when it is done, even after a close.
    const closed = this.#worker?.close();
    if (closed === undefined) return;
    const [client] = this.#clients;
    let deadline = 0;
    do {
      if (deadline === 0 || this.#jobs.size > 0) {
        await Promise.allSettled(this.#jobs);
        deadline = performance.now() + STOP_TIMEOUT_MS;
      }
      if (await settlesBy(performance.now() + 100, closed)) return;
    } while (this.#jobs.size > 0 || (client?.status === 'ready' && performance.now() < deadline));
  }

  /** Cuts the connections. This also ends a `stop` that is waiting for Redis. */
  async disconnect(): Promise<void> {
    const closed = this.#worker?.getBackend().close(true);
    for (const client of this.#clients) client.disconnect();
    this.#clients.clear();
    this.#worker = undefined;
    await closed;
  }

  /** A BullMQ worker whose first command has failed loops without ever yielding, so it runs only once it is ready. */
  async #start(): Promise<void> {
    const worker = await this.#retry(isReply, async () => {
      try {
        return await this.#createWorker();
      } catch (error) {
        if (!this.#stopping.signal.aborted) await this.disconnect();
        throw error;
      }
    });
    // The connections of earlier tries are closed.
    this.#refused.clear();
    const backend = worker.getBackend();
    for (const name of [...POLLING, ...JOB_UPDATES]) {
      const operation = backend[name].bind(backend) as (...args: unknown[]) => Promise<unknown>;
      const isRetried = POLLING.some((each) => each === name) ? isReply : isTemporaryRefusal;
      Reflect.set(backend, name, (...args: unknown[]) => this.#retry(isRetried, () => operation(...args)));
    }
    await worker.run();
  }

  async #createWorker(): Promise<BullMq.Worker<string>> {
    const { bullmq, redis, settings, application } = this.#dependencies;
    // A primary that vanishes in a failover may leave its connections open.
    const socketTimeout = Math.min(Math.max(settings.leaseMs, MIN_SOCKET_TIMEOUT_MS), MAX_SOCKET_TIMEOUT_MS);
    const client = this.#connect({ socketTimeout });
    // BullMQ calls this to open the connection on which it waits for jobs.
    const duplicate = (options?: RedisOptions): Redis =>
      this.#connect({ ...options, socketTimeout: socketTimeout + MAX_BLOCK_MS });
    Object.assign(client, { duplicate });
    const skipVersionCheck = !(await allowsInfo(client));
    this.#stopping.signal.throwIfAborted();
    const worker = (this.#worker = new bullmq.Worker<string>(QUEUE_NAME, (job) => this.#attempt(job), {
      connection: client,
      prefix: queuePrefix(redis),
      autorun: false,
      skipVersionCheck,
      concurrency: settings.concurrency,
      lockDuration: settings.leaseMs,
      stalledInterval: Math.ceil(settings.leaseMs / 2),
      maxStalledCount: MOST_STALLS,
      runRetryDelay: settings.pollMs,
      settings: { backoffStrategy: (attemptsMade) => backoffAfter(attemptsMade, settings) },
    }));
    let isReady = false;
    worker.on('error', (error) => {
      // Outages and refusals are reported once, elsewhere. BullMQ would report every attempt to reconnect.
      const isKnown = 'syscall' in error || isTemporaryRefusal(error) || permanentRefusal(error) !== undefined;
      if (isReady && client.status === 'ready' && !isKnown) application.reportError(error, 'the queue worker');
    });
    await worker.waitUntilReady();
    isReady = true;
    return worker;
  }

  /** Opens a connection whose commands wait for Redis to come back, as BullMQ requires. */
  #connect(options: RedisOptions): Redis {
    const client = this.#dependencies.redis.duplicate({
      // BullMQ would connect a lazy client itself, and give up permanently if that one attempt failed.
      lazyConnect: false,
      maxRetriesPerRequest: null,
      enableOfflineQueue: true,
      autoResendUnfulfilledCommands: true,
      commandTimeout: undefined,
      ...options,
    });
    this.#clients.add(client);
    let failures = 0;
    client.on('error', (error) => {
      // `RedisConnection` logs a server that is down. A server with too many clients may just reset new connections.
      failures = this.#dependencies.redis.client!.status === 'ready' ? failures + 1 : 0;
      if (isReply(error) || failures >= FAILURES_BEFORE_REPORT) this.#onRefusal(client, error);
    });
    client.on('ready', () => {
      failures = 0;
      this.#refused.delete(client);
    });
    return client;
  }

  #attempt({ id, name, data, attemptsStarted }: BullMq.Job<string>): Promise<void> {
    const running = this.#dependencies.runner.run({ id: id!, listener: name, payload: data }, attemptsStarted);
    this.#jobs.add(running);
    return running.finally(() => this.#jobs.delete(running));
  }

  /** Repeats a refused call, with pauses, until it succeeds or the worker stops. */
  async #retry<Result>(isRetried: (error: unknown) => boolean, call: () => Promise<Result>): Promise<Result> {
    const { signal } = this.#stopping;
    try {
      for (;;) {
        try {
          return await call();
        } catch (error) {
          if (!isRetried(error) && !permanentRefusal(error)) throw error;
          this.#onRefusal(call, error as Error);
          await sleep(RETRY_PAUSE_MS, undefined, { signal }).catch(() => Promise.reject(error));
        }
      }
    } finally {
      this.#refused.delete(call);
    }
  }

  #onRefusal(source: object, reply: Error): void {
    const permanent = permanentRefusal(reply);
    if (permanent) return this.#fail(permanent);
    if (this.#refused.size === 0) {
      const error = new BelfryError('BELFRY_REDIS_UNAVAILABLE', `Redis refuses the worker for now: ${reply.message}`, {
        hint: 'The jobs are kept. The worker keeps trying, and continues when Redis accepts its commands again.',
      });
      this.#dependencies.application.reportError(error, 'the queue worker');
    }
    this.#refused.add(source);
  }

  #fail(error: Error): void {
    if (this.#stopping.signal.aborted) return;
    this.#failure = error;
    void this.stop();
  }
}
