import type { FastifyPluginAsync } from 'fastify';
import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import {
  Application,
  BelfryError,
  type Config,
  type ConfigShape,
  type Module,
  type ModuleManager,
  type MvcEvent,
  route,
  type ServiceManager,
} from '../../index.ts';
import { RedisModule } from '../redis/internal.ts';
import { type ChannelConfig, isClass } from './channels/channels.ts';
import { LiveController } from './live-controller.ts';
import { type BroadcastEntry, Live } from './live.ts';
import type { BroadcastConfig } from './sending/broadcast.ts';
import { Logouts } from './sending/logouts.ts';
import { DEFAULT_SETTINGS, type LiveSettings } from './streams/settings.ts';

declare module '../../index.ts' {
  interface Config {
    live?: Partial<LiveSettings> & {
      /** The channels that clients may ask for, by patterns such as `tickets/:ticketId`. Any other is closed. */
      channels?: Record<string, ChannelConfig | null>;
    };
  }

  interface EntryKinds {
    broadcast: { event: string | readonly string[]; broadcast: BroadcastConfig };
  }
}

const guardShape: ConfigShape = (value) =>
  ['function', 'string', 'symbol'].includes(typeof value) || 'a function, a class or the name of a service';

/** Plugins are registered only in a process that takes requests. */
const noteServer: FastifyPluginAsync<{ live: Live }> = async (_fastify, { live }) => live.noteServer();

/** Sends the events of `listeners` entries with `broadcast` to browsers, as server-sent events from `/_live`. */
export class LiveModule implements Module {
  readonly name: string = 'belfry/live';
  readonly dependencies: readonly [typeof RedisModule] = [RedisModule];
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    live: {
      ...Object.fromEntries(Object.keys(DEFAULT_SETTINGS).map((key) => [key, 'count'])),
      channels: { '*': { guard: guardShape, method: 'string' } },
    },
  };

  init(manager: ModuleManager): void {
    manager.addEntryKind<BroadcastEntry>('broadcast', {
      shape: { broadcast: { channel: 'string', fields: ['string'], template: 'string' } },
      complete(entry, { source, services }) {
        if (entry.listener != null)
          throw new BelfryError('BELFRY_INVALID_CONFIG', `${source} has both "broadcast" and "listener".`, {
            hint: 'Write two entries.',
          });
        return { listener: services.get(Live).listenerFor(entry, source) };
      },
      describe: ({ broadcast: { channel, fields, template } }) =>
        `broadcasts ${template ? `the template ${template}` : `{${fields?.join(', ')}}`} to ${channel}`,
    });
    manager.events.attach('mergeConfig', ({ params }) => params.add(guardProviders(params.config as Config)), {
      name: 'belfry.live.provide-guards',
      priority: -1000,
    });
  }

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    return { live: { ...DEFAULT_SETTINGS } };
  }

  getConfig(): Config {
    return {
      // The priority puts it before an application's catch-all route.
      router: { routes: { 'belfry.live': route.get('/_live', LiveController, 'index', { priority: 10000 }) } },
      http: {
        plugins: [{ plugin: noteServer, options: (services: ServiceManager) => ({ live: services.get(Live) }) }],
      },
      serviceManager: {
        providers: [
          { token: Live, useFactory: async (services) => Live.open(services) },
          {
            token: Logouts,
            lifetime: 'request',
            useFactory: (services) => {
              const live = services.get(Live);
              return new Logouts((userId) => live.announceLogout(userId));
            },
          },
        ],
      },
    };
  }

  onBootstrap({ services }: MvcEvent): void {
    const { events } = services.get(Application);
    events.attach(
      ['auth.logout', 'auth.logoutEverywhere'],
      ({ params }) => noteLogout(services, String(params.userId)),
      {
        name: 'belfry.live.logout',
        priority: 10000,
        optional: true,
      },
    );
  }
}

/** A class that guards a channel needs no provider, as in `listeners`. */
function guardProviders({ live, serviceManager }: Config): Config {
  const listed: unknown[] = Array.isArray(serviceManager?.providers) ? serviceManager.providers : [];
  const tokens = new Set(listed.map((each) => (each as { token?: unknown } | null)?.token ?? each));
  const guards = Object.values(live?.channels ?? {}).map((entry): unknown => entry?.guard);
  return { serviceManager: { providers: [...new Set(guards.filter(isClass))].filter((guard) => !tokens.has(guard)) } };
}

function noteLogout(services: ServiceManager, userId: string): void {
  try {
    services.get(Logouts).userIds.add(userId);
  } catch {
    // Outside a request, a job and a command, there is no end to wait for.
    services.get(Live).announceLogout(userId);
  }
}
