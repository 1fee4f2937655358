import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import { Application, type Config, type ConfigShape, Logger, type Module } from '../../index.ts';
import { RedisConnection } from './redis-connection.ts';

const DEFAULT_PREFIX = 'belfry:';

declare module '../../index.ts' {
  interface Config {
    redis?: {
      /**
       * For example `redis://127.0.0.1:6379`. The default is `REDIS_URL`. `null` turns Redis off even if that is set.
       */
      url?: string | null;
      /** The prefix of every key, so that applications can share a server. The default is `belfry:`. */
      prefix?: string;
    };
  }
}

/**
 * Provides `RedisConnection`. It adds no readiness check: all instances share one Redis, so an outage would remove
 * all of them from the load balancer, although many pages need no Redis.
 */
export class RedisModule implements Module {
  readonly name: string = 'belfry/redis';
  readonly configShape: Readonly<Record<string, ConfigShape>> = { redis: { url: 'string', prefix: 'string' } };

  /** @internal */
  [CONFIG_DEFAULTS](): Config {
    const { REDIS_URL: url } = process.env;
    return { redis: { prefix: DEFAULT_PREFIX, ...(url && { url }) } };
  }

  getConfig(): Config {
    return {
      serviceManager: {
        providers: [
          {
            token: RedisConnection,
            useFactory: async (services) => {
              const { url = process.env.REDIS_URL, prefix } = services.get(Application).config.redis ?? {};
              return RedisConnection.open(url || undefined, prefix ?? DEFAULT_PREFIX, services.get(Logger));
            },
          },
        ],
      },
    };
  }
}
