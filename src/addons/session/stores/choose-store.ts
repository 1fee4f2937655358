import { Application, BelfryError, Logger, Loop, ModuleManager, type ServiceManager } from '../../../index.ts';
import { Database } from '../../db/index.ts';
import { RedisConnection } from '../../redis/index.ts';
import { isStateless } from '../../stateless/index.ts';
import { DatabaseStore } from './database-store.ts';
import { MemoryStore } from './memory-store.ts';
import { RedisStore } from './redis-store.ts';
import type { SessionStore } from './session-store.ts';

/** Returns the configured store. The default is the first that is available of Redis, the database and memory. */
export function chooseStore(services: ServiceManager): SessionStore {
  // Nothing uses the store then, but `belfry check` builds every service.
  if (isStateless(services.get(ModuleManager))) return new MemoryStore();
  const redis = services.get(RedisConnection);
  const named = services.get(Application).config.session?.store;
  switch (named ?? (redis.url ? 'redis' : services.has(Database) ? 'database' : 'memory')) {
    case 'redis':
      if (redis.url) return new RedisStore(redis);
      throw missing('redis', 'Set REDIS_URL, or redis.url.');
    case 'database':
      if (services.has(Database)) return new DatabaseStore(services.get(Database), services.get(Loop));
      throw missing('database', "Add DbModule from 'belfry/db' to the modules.");
    case 'memory':
      if (named == null && process.env.NODE_ENV === 'production') services.get(Logger).warn(IN_MEMORY);
      return new MemoryStore();
  }
}

const IN_MEMORY =
  'Sessions are kept in memory: a restart ends them, and other instances do not see them. ' +
  'Set REDIS_URL or add belfry/db; or set session.store to "memory" to say that this is meant.';

function missing(store: string, hint: string): BelfryError {
  return new BelfryError('BELFRY_SESSION_NO_STORE', `session.store is "${store}", but the application has none.`, {
    hint,
  });
}
