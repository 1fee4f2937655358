import { AsyncLocalStorage } from 'node:async_hooks';
import { randomUUID } from 'node:crypto';
import {
  Application,
  type BaseEvent,
  BelfryError,
  EventManagerAware,
  ModuleManager,
  type ServiceManager,
} from '../../index.ts';
import { Database } from '../db/index.ts';
import { RedisConnection } from '../redis/index.ts';
import type { FailedJobs } from './backends/failed-jobs.ts';
import { MemoryJobs } from './backends/memory-jobs.ts';
import { Outbox } from './backends/outbox.ts';
import { OutboxJobs } from './backends/outbox-jobs.ts';
import { OutboxRelay } from './backends/outbox-relay.ts';
import { OutboxTable } from './backends/outbox-table.ts';
import { RedisJobs } from './backends/redis-jobs.ts';
import { Background, settlesBy } from './jobs/background.ts';
import { JobRunner, type QueueEvents } from './jobs/job-runner.ts';
import { encodePayload } from './jobs/payload.ts';
import { DEFAULT_SETTINGS, type QueueSettings } from './jobs/settings.ts';

/** The fraction of `limits.shutdownMs` in which jobs may run. The rest is used to store unfinished jobs. */
const JOB_TIME_FRACTION = 0.9;

/** Sends each job to the outbox, to Redis or to memory. Also starts and stops the backends that run jobs. */
export class Queue extends EventManagerAware<QueueEvents> {
  /** The backends that store failed jobs. */
  readonly stores: readonly FailedJobs[];
  readonly #inBootContext = AsyncLocalStorage.snapshot();
  readonly #application: Application;
  readonly #runner: JobRunner;
  readonly #background: Background;
  readonly #memory: MemoryJobs;
  readonly #outbox: Outbox | undefined;
  readonly #redis: RedisJobs | undefined;
  #closingSince: number | undefined;
  #isClosed = false;

  constructor(application: Application, settings: QueueSettings, db?: Database, redis?: RedisJobs) {
    super();
    this.events.addIdentifiers(['belfry.queue']);
    this.#application = application;
    this.#redis = redis;
    const runner = (this.#runner = new JobRunner(application, this.events, settings));
    const background = (this.#background = new Background(application, settings.concurrency));
    const parts = { application, settings, runner, background };
    const table = db && new OutboxTable(db);
    this.#memory = new MemoryJobs(parts, table);
    if (db && table) {
      const outlet = redis ? new OutboxRelay(table, redis, background) : new OutboxJobs(parts, table);
      this.#outbox = new Outbox({ application, db, table, outlet, pollMs: settings.pollMs });
    }
    this.stores = [redis, table].filter((store) => store !== undefined);
  }

  /**
   * Creates the queue. Async singletons are built before the configured listeners are attached, so the queue can
   * replace each queued listener with one that stores a job.
   */
  static async open(services: ServiceManager): Promise<Queue> {
    const application = services.get(Application);
    const configured = Object.entries(application.config.queue ?? {}).filter(([, value]) => value != null);
    const settings: QueueSettings = { ...DEFAULT_SETTINGS, ...Object.fromEntries(configured) };
    const db = services.has(Database) ? services.get(Database) : undefined;
    const connection = services.get(RedisConnection);
    const queue = new Queue(
      application,
      settings,
      db,
      connection.client && (await RedisJobs.open(connection, settings)),
    );
    services.get(ModuleManager).events.attach(
      'loadListener',
      ({ params }) => {
        if (!params.entry.queued) return;
        const name = queue.#runner.register(params.name, params.listener, params.source);
        params.listener = (event) => queue.#enqueue(name, event);
      },
      { name: 'belfry.queue.take-listener', priority: -1000 },
    );
    return queue;
  }

  /** Starts polling the outbox. Web processes and workers both do this. */
  startPolling(): void {
    this.#inBootContext(() => this.#outbox?.startPolling());
  }

  /** Makes this process a worker. With Redis, returns a promise that rejects if Redis refuses the worker permanently. */
  work(): Promise<void> | undefined {
    if (this.stores.length === 0) {
      throw new BelfryError('BELFRY_QUEUE_NO_STORE', 'A worker has nowhere to take jobs from.', {
        hint: "Set REDIS_URL, or add 'belfry/db' to the modules. With neither, jobs run in the process that triggers them.",
      });
    }
    this.startPolling();
    this.events.triggerSync('work');
    return this.#inBootContext(() => this.#redis?.work(this.#runner, this.#application));
  }

  /** Stops fetching stored jobs, and waits for the running and in-memory jobs. All calls share one deadline. */
  async drain(): Promise<void> {
    const { shutdownMs } = this.#application.limits;
    const since = (this.#closingSince ??= performance.now());
    this.#memory.drain();
    const finished = Promise.all([this.#outbox?.stop(), this.#redis?.stopWorking()]).then(() =>
      this.#background.idle(),
    );
    if (await settlesBy(since + shutdownMs * JOB_TIME_FRACTION, finished)) return;
    this.#runner.abortAll();
    await settlesBy(Math.max(since + shutdownMs, performance.now() + 50), finished);
  }

  /** Drains again, because `onShutdown` may have queued jobs, and a failed boot triggers no `shutdown` event. */
  async dispose(): Promise<void> {
    await this.drain();
    this.#isClosed = true;
    await this.#redis?.close();
    // The remaining tasks only store or report the jobs that had no time to run.
    await settlesBy(performance.now() + this.#application.limits.shutdownMs / 2, this.#background.idle());
  }

  #enqueue(listener: string, { name, params }: BaseEvent): Promise<void> | void {
    if (this.#isClosed)
      throw new BelfryError('BELFRY_CLOSED', `"${name}" cannot be queued: the application has closed.`);
    const [id, headers] = [randomUUID(), {}];
    this.events.triggerSync('enqueue', undefined, { listener, id, headers });
    const job = { id, listener, payload: encodePayload({ id, listener, event: name, params, headers }) };
    if (this.#outbox?.isInTransaction) return this.#outbox.add(job);
    return this.#redis ? this.#redis.add([job]) : this.#memory.add(job);
  }
}
