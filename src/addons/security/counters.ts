import { createRequire } from 'node:module';
import type { RedisConnection } from '../redis/index.ts';

export interface Count {
  readonly current: number;
  /** Milliseconds until the window ends. */
  readonly ttl: number;
}

/** The counters of one rate limit, by key. The in-memory version is synchronous. */
export interface Counters {
  step(direction: Direction, key: string, windowMs: number): Count | Promise<Count>;
  clear(key: string): unknown;
}

type Direction = 'incr' | 'decr';
/** The methods that the stores of @fastify/rate-limit share. */
type Store = Record<
  Direction,
  (key: string, done: (error: Error | null, count: Count) => void, windowMs: number, max: number) => void
>;
type StoreClass<Own = unknown> = new (continueExceeding: false, backoff: false, ...own: unknown[]) => Store & Own;

/** The most keys that one limit keeps in memory. With more, the least recently used key is removed. */
const KEYS_IN_MEMORY = 50_000;

const load = createRequire(import.meta.url);

export function memoryCounters(): Counters {
  const LocalStore = load('@fastify/rate-limit/store/LocalStore.js') as StoreClass<{ lru: Map<string, unknown> }>;
  const store = new LocalStore(false, false, KEYS_IN_MEMORY);
  return {
    step(direction, key, windowMs) {
      let result: Count;
      store[direction](key, (_error, count) => (result = count), windowMs, 0);
      return result!;
    },
    clear: (key) => store.lru.delete(key),
  };
}

/** Counters in Redis. Each step is one atomic script, so no count is lost when several instances count at once. */
export function redisCounters(redis: RedisConnection, name: string): Counters {
  const RedisStore = load('@fastify/rate-limit/store/RedisStore.js') as StoreClass;
  const prefix = `${redis.prefix}rate:v1:${name}:`;
  const store = new RedisStore(false, false, redis.client, prefix);
  return {
    step: (direction, key, windowMs) =>
      redis.run(
        () =>
          new Promise((resolve, reject) => {
            store[direction](key, (error, count) => (error ? reject(error) : resolve(count)), windowMs, 0);
          }),
      ),
    clear: (key) => redis.run((client) => client.del(prefix + key)),
  };
}

let normalizeIP: ((ip: string) => string) | undefined;

/**
 * Returns the key for a client's address. An IPv6 client can use any address in its /64 network, so the network is the
 * key.
 */
export function addressKey(ip: string | undefined): string {
  if (!ip?.includes(':')) return ip ?? '';
  normalizeIP ??= (load('@fastify/rate-limit') as { normalizeIP: typeof normalizeIP & {} }).normalizeIP;
  return normalizeIP(ip.split('%', 1)[0]!);
}
