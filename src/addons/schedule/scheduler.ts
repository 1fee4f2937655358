import { AsyncLocalStorage } from 'node:async_hooks';
import type { Cron } from 'croner';
import {
  Application,
  type BaseEvent,
  BelfryError,
  EventManagerAware,
  Logger,
  type Module,
  ModuleManager,
  type ServiceManager,
} from '../../index.ts';
import { Database } from '../db/index.ts';
import { loadPeer } from '../peers/index.ts';
import type { QueuedEvent } from '../queue/index.ts';
import { RedisConnection } from '../redis/index.ts';
import { Runs } from './runs.ts';
import { readEntry, type Schedule, type ScheduleEntry } from './schedule-entry.ts';
import { DatabaseStore } from './stores/database-store.ts';
import { MemoryStore } from './stores/memory-store.ts';
import { RedisStore } from './stores/redis-store.ts';
import type { TickStore } from './stores/tick-store.ts';
import { Ticker, type TickerDependencies } from './ticker.ts';

export const DEFAULT_LEASE_MS = 30_000;
/** The fraction of `limits.shutdownMs` after which runs are aborted. They have the rest to end. */
const RUN_TIME_FRACTION = 0.9;

/** Runs the `listeners` entries that have a `schedule`. Each is a listener on its event `schedule:<name>`. */
export class Scheduler extends EventManagerAware {
  /** @internal The error for a missing service names this module. */
  static readonly belfryAddon: string = 'belfry/schedule';
  /** A run must not inherit the request or the transaction of the code that starts it. */
  readonly #inBootContext = AsyncLocalStorage.snapshot();
  readonly #schedules = new Map<string, Schedule>();
  readonly #Parser: typeof Cron;
  readonly #dependencies: TickerDependencies;
  #tickers: Ticker[] | undefined;
  #deadline: NodeJS.Timeout | undefined;

  /** @internal */
  constructor(services: ServiceManager, Parser: typeof Cron) {
    super();
    this.#Parser = Parser;
    const application = services.get(Application);
    const store = chooseStore(services);
    const leaseMs = application.config.schedule?.leaseMs ?? DEFAULT_LEASE_MS;
    const runs = new Runs({ application, store, leaseMs, trigger: (event) => this.events.trigger(event) });
    this.#dependencies = { application, store, runs, logger: services.get(Logger) };
  }

  /** @internal */
  static async open(services: ServiceManager): Promise<Scheduler> {
    const croner = await loadPeer('croner', 'belfry/schedule', () => import('croner'));
    const scheduler = new Scheduler(services, croner.Cron);
    const manager = services.get(ModuleManager);
    // Without a queue the listener stays as it is, and so the boot refuses a queued entry.
    if (!(manager.modules as readonly Module[]).some(({ configShape }) => configShape?.queue)) return scheduler;
    // This runs before the queue takes the listener, so the wrapper is part of the job.
    manager.events.attach(
      'loadListener',
      ({ params }) => {
        const { entry, name, listener } = params;
        const schedule = entry.target === Scheduler ? scheduler.#schedules.get(name!) : undefined;
        if (schedule?.isQueued) params.listener = (job) => scheduler.#runJob(schedule, job as QueuedEvent, listener);
      },
      { name: 'belfry.schedule.lease-job', priority: -900 },
    );
    return scheduler;
  }

  /**
   * Runs a scheduled listener now, and resolves when it has ended. It rejects if the listener fails, or if it is already
   * running on any instance. The schedule's ticks are not affected.
   */
  async run(name: string, { signal }: { signal?: AbortSignal } = {}): Promise<void> {
    const { application, runs } = this.#dependencies;
    const schedule = this.#require(name);
    const work = async (): Promise<void> => {
      const lease = await runs.claim(schedule);
      if (lease === undefined) throw this.#busy(name);
      await runs.run(schedule, lease, Date.now(), signal);
    };
    await this.#inBootContext(() => application.runInScope(work));
  }

  /** @internal */
  add(entry: ScheduleEntry, source: string): Schedule {
    const schedule = readEntry(entry, source, this.#Parser);
    const earlier = this.#schedules.get(schedule.name);
    if (earlier) {
      throw new BelfryError(
        'BELFRY_INVALID_CONFIG',
        `${source} has the name "${schedule.name}", which ${earlier.source} also has.`,
        {
          hint: 'Give each scheduled listener a name of its own. To replace one, switch it off and add another.',
        },
      );
    }
    this.#schedules.set(schedule.name, schedule);
    return schedule;
  }

  /** @internal */
  get schedules(): Schedule[] {
    return [...this.#schedules.values()];
  }

  /** @internal */
  isEnabled({ name, event }: Schedule): boolean {
    return this.events.listeners(event).some((listener) => listener.name === name);
  }

  /** @internal Starts to watch the clock. Servers and workers do this, but not commands. */
  start(): void {
    this.#tickers ??= this.#inBootContext(() =>
      this.schedules.filter((each) => this.isEnabled(each)).map((each) => new Ticker(each, this.#dependencies)),
    );
  }

  /** @internal Claims no more ticks. The application waits for the runs, as for any work in a scope. */
  stop(): void {
    const { application, runs } = this.#dependencies;
    for (const ticker of this.#tickers ?? []) ticker.stop();
    this.#tickers = [];
    this.#deadline ??= setTimeout(() => runs.abortAll(), application.limits.shutdownMs * RUN_TIME_FRACTION);
  }

  /** @internal */
  dispose(): void {
    this.stop();
    clearTimeout(this.#deadline);
    this.#dependencies.runs.abandonAll();
  }

  /** Runs the job of a queued entry under the entry's lease, so that it does not overlap another. */
  async #runJob(schedule: Schedule, job: QueuedEvent, listener: (event: BaseEvent) => unknown): Promise<void> {
    const { runs, logger } = this.#dependencies;
    const lease = await runs.claim(schedule);
    if (lease !== undefined) {
      return runs.hold(lease, (stop) => listener(Object.assign(job, { signal: AbortSignal.any([job.signal, stop]) })));
    }
    // The lease may be that of this job's last attempt, whose process has died. So a retry is not given up.
    if (job.attempt > 1) throw this.#busy(schedule.name);
    logger.warn(`The schedule "${schedule.name}" skips a tick, because its last run has not ended`, { job: job.id });
  }

  #busy(name: string): BelfryError {
    const leaseMs = this.#dependencies.application.config.schedule?.leaseMs ?? DEFAULT_LEASE_MS;
    return new BelfryError('BELFRY_SCHEDULE_BUSY', `"${name}" is already running.`, {
      hint: `Try again when it has ended. If its process has died, its lease ends within ${leaseMs} ms.`,
    });
  }

  #require(name: string): Schedule {
    const schedule = this.#schedules.get(name);
    if (schedule && this.isEnabled(schedule)) return schedule;
    const names = [...this.#schedules.keys()].join(', ');
    throw new BelfryError(
      'BELFRY_UNKNOWN_SCHEDULE',
      schedule ? `The scheduled listener "${name}" is switched off.` : `No scheduled listener has the name "${name}".`,
      {
        hint: schedule
          ? 'Remove its "enabled: false".'
          : names
            ? `The names are: ${names}.`
            : 'No entry of "listeners" has a "schedule".',
      },
    );
  }
}

function chooseStore(services: ServiceManager): TickStore {
  const redis = services.get(RedisConnection);
  if (redis.url) return new RedisStore(redis);
  return services.has(Database) ? new DatabaseStore(services.get(Database)) : new MemoryStore();
}
