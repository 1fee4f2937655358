import type { FastifyPluginAsync } from 'fastify';
import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import type { Config, ConfigShape, Module, MvcEvent, ServiceManager } from '../../index.ts';
import { RedisModule } from '../redis/index.ts';
import { AfterResponse } from './jobs/after-response.ts';
import { OUTBOX_MIGRATIONS } from './backends/outbox-table.ts';
import { RetryOrDiscardCommand, ListFailedCommand, WorkerCommand } from './commands.ts';
import { Queue } from './queue.ts';
import { DEFAULT_SETTINGS, type QueueSettings } from './jobs/settings.ts';

declare module '../../index.ts' {
  interface Config {
    queue?: Partial<QueueSettings>;
  }
}

/** The longest delay that `setTimeout` accepts. Node fires a longer timer immediately. */
const MAX_SETTING = 2 ** 31 - 1;

const settingShape: ConfigShape = (value) =>
  (Number.isInteger(value) && (value as number) >= 1 && (value as number) <= MAX_SETTING) ||
  `a whole number from 1 to ${MAX_SETTING}`;

/** Starts outbox polling when the server listens. Commands also boot the application, but must not poll. */
const pollWhileListening: FastifyPluginAsync<{ queue: Queue }> = async (fastify, { queue }) => {
  fastify.addHook('onListen', async () => queue.startPolling());
};

/** Runs listeners with `queued: true` outside the request: in a worker if Redis is set, otherwise in this process. */
export class QueueModule implements Module {
  readonly name: string = 'belfry/queue';
  readonly dependencies: Module['dependencies'] = [RedisModule];
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    queue: Object.fromEntries(Object.keys(DEFAULT_SETTINGS).map((key) => [key, settingShape])),
  };

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { queue: { ...DEFAULT_SETTINGS } };
  }

  getConfig(): Config {
    const selection = { arguments: '[ids...]', options: { '--all': 'every failed job' } };
    return {
      serviceManager: {
        providers: [
          { token: Queue, useFactory: async (services) => Queue.open(services) },
          { token: AfterResponse, lifetime: 'request' },
          {
            token: 'belfry.queue.retry',
            useFactory: (services) => new RetryOrDiscardCommand(services.get(Queue), 'retry'),
          },
          {
            token: 'belfry.queue.discard',
            useFactory: (services) => new RetryOrDiscardCommand(services.get(Queue), 'discard'),
          },
        ],
      },
      http: {
        plugins: [
          { plugin: pollWhileListening, options: (services: ServiceManager) => ({ queue: services.get(Queue) }) },
        ],
      },
      listeners: [
        {
          event: 'shutdown',
          name: 'belfry.queue.drain',
          priority: 10000,
          listener: ({ services }: MvcEvent) => services.get(Queue).drain(),
        },
      ],
      db: { migrations: { [this.name]: OUTBOX_MIGRATIONS } },
      commands: {
        worker: { description: 'run queued listeners until stopped', handler: WorkerCommand },
        'queue:failed': { description: 'list the jobs whose attempts are used up', handler: ListFailedCommand },
        'queue:retry': {
          ...selection,
          description: 'queue failed jobs again',
          example: 'belfry queue:retry --all',
          handler: 'belfry.queue.retry',
        },
        'queue:discard': {
          ...selection,
          description: 'delete failed jobs for good',
          example: 'belfry queue:discard --all',
          handler: 'belfry.queue.discard',
        },
      },
    };
  }
}
