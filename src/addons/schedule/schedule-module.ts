import type { FastifyPluginAsync } from 'fastify';
import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import type { Config, ConfigShape, Module, ModuleManager, ServiceManager } from '../../index.ts';
import { RedisModule } from '../redis/internal.ts';
import { ListCommand, RunCommand } from './commands.ts';
import { DEFAULT_TIME_ZONE, type ScheduleEntry } from './schedule-entry.ts';
import { DEFAULT_LEASE_MS, Scheduler } from './scheduler.ts';
import { SCHEDULE_MIGRATIONS } from './stores/database-store.ts';

declare module '../../index.ts' {
  interface Config {
    schedule?: {
      /** How long a process that has died in a run keeps others from starting the next. The default is 30000. */
      leaseMs?: number;
    };
  }

  interface EntryKinds {
    schedule: ScheduleEntry;
  }
}

/** The longest delay that `setTimeout` accepts. */
const MAX_LEASE_MS = 2 ** 31 - 1;

const startOnListen: FastifyPluginAsync<{ scheduler: Scheduler }> = async (fastify, { scheduler }) => {
  fastify.addHook('onListen', async () => scheduler.start());
};

/** Runs the `listeners` entries that have a `schedule`, each tick on one instance. */
export class ScheduleModule implements Module {
  readonly name: string = 'belfry/schedule';
  readonly dependencies: Module['dependencies'] = [RedisModule];
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    schedule: {
      leaseMs: (value) =>
        (Number.isInteger(value) && (value as number) >= 100 && (value as number) <= MAX_LEASE_MS) ||
        `a whole number from 100 to ${MAX_LEASE_MS}`,
    },
  };

  init(manager: ModuleManager): void {
    manager.addEntryKind<ScheduleEntry>('schedule', {
      shape: { schedule: 'string', timeZone: 'string', catchUp: 'boolean' },
      complete: (entry, { source, services }) => ({
        target: Scheduler,
        event: services.get(Scheduler).add(entry, source).event,
      }),
      describe: ({ schedule, timeZone, catchUp }) =>
        `at "${schedule}" in ${timeZone ?? DEFAULT_TIME_ZONE}${catchUp ? ', catching up' : ''}`,
    });
  }

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { schedule: { leaseMs: DEFAULT_LEASE_MS } };
  }

  getConfig(): Config {
    return {
      serviceManager: {
        providers: [{ token: Scheduler, useFactory: async (services) => Scheduler.open(services) }],
      },
      http: {
        plugins: [
          { plugin: startOnListen, options: (services: ServiceManager) => ({ scheduler: services.get(Scheduler) }) },
        ],
      },
      listeners: [
        {
          event: 'work',
          target: 'belfry.queue',
          name: 'belfry.schedule.start',
          listener: Scheduler,
          method: 'start',
          optional: true,
        },
        // It runs before the queue is drained, which takes time.
        { event: 'shutdown', name: 'belfry.schedule.stop', priority: 10001, listener: Scheduler, method: 'stop' },
      ],
      db: { migrations: { [this.name]: SCHEDULE_MIGRATIONS } },
      commands: {
        schedule: { description: 'list the scheduled listeners and their next runs', handler: ListCommand },
        'schedule:run': {
          description: 'run a scheduled listener now',
          arguments: '<name>',
          example: 'belfry schedule:run tickets.sweep',
          handler: RunCommand,
        },
      },
    };
  }
}
