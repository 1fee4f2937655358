import { createHash } from 'node:crypto';
import { BelfryError, HttpError, HttpRequest } from '../../index.ts';
import type { RedisConnection } from '../redis/index.ts';
import { addressKey, type Count, type Counters, memoryCounters, redisCounters } from './counters.ts';

/** At most `max` attempts for each key, in a window that starts with the key's first attempt. */
export interface RateLimit {
  /**
   * A constant name that separates this limit's counts from those of other limits. Put anything that varies in the key.
   */
  readonly name: string;
  readonly max: number;
  readonly windowMs: number;
}

/** Identifies who makes the attempt. A request means its client's address. An array combines its parts into one key. */
export type RateLimitKey = string | HttpRequest | readonly (string | HttpRequest)[];

/**
 * Counts attempts: in Redis if the application has one, and otherwise in this process. While Redis is down, each method
 * rejects with a 503.
 *
 * @example
 * const LOGINS = { name: 'login', max: 5, windowMs: 15 * 60_000 };
 * await limiter.consume(LOGINS, [request, email]);
 * if (await passwordMatches()) await limiter.clear(LOGINS, [request, email]);
 */
export class RateLimiter {
  readonly #redis: RedisConnection;
  readonly #counters = new Map<string, Counters>();

  /** @internal */
  constructor(redis: RedisConnection) {
    this.#redis = redis;
  }

  /**
   * Counts one attempt, atomically. If the limit is exceeded, it rejects with an `HttpError` 429 that has
   * `Retry-After`.
   */
  async consume(limit: RateLimit, key: RateLimitKey): Promise<void> {
    await this.countAttempt(limit, key);
  }

  /** Subtracts one attempt. */
  async refund(limit: RateLimit, key: RateLimitKey): Promise<void> {
    await this.#countersOf(limit).step('decr', digest(key), limit.windowMs);
  }

  /** Resets the key's count to zero. */
  async clear(limit: RateLimit, key: RateLimitKey): Promise<void> {
    await this.#countersOf(limit).clear(digest(key));
  }

  /** @internal Like `consume`, but synchronous if the counts are in memory. */
  countAttempt(limit: RateLimit, key: RateLimitKey): Promise<void> | void {
    const count = this.#countersOf(limit).step('incr', digest(key), limit.windowMs);
    return count instanceof Promise
      ? count.then((settled) => throwIfExceeded(settled, limit))
      : throwIfExceeded(count, limit);
  }

  #countersOf(limit: RateLimit): Counters {
    if (!isRateLimit(limit)) {
      throw new BelfryError('BELFRY_INVALID_ARGUMENT', 'A rate limit must be { name, max, windowMs }.', {
        hint: '"max" and "windowMs" are whole numbers from 1.',
      });
    }
    let counters = this.#counters.get(limit.name);
    if (counters !== undefined) return counters;
    counters = this.#redis.url === undefined ? memoryCounters() : redisCounters(this.#redis, limit.name);
    this.#counters.set(limit.name, counters);
    return counters;
  }
}

export function isRateLimit(limit: Partial<RateLimit> | undefined): limit is RateLimit {
  const isCount = (value: number | undefined): boolean => Number.isSafeInteger(value) && value! >= 1;
  return typeof limit?.name === 'string' && isCount(limit.max) && isCount(limit.windowMs);
}

function throwIfExceeded({ current, ttl }: Count, { max }: RateLimit): void {
  if (current <= max) return;
  const seconds = Math.max(1, Math.ceil(ttl / 1000));
  const [amount, unit] = seconds < 120 ? [seconds, 'second'] : [Math.ceil(seconds / 60), 'minute'];
  throw new HttpError(429, `Too many attempts. Try again in ${amount} ${unit}${amount === 1 ? '' : 's'}.`, {
    headers: { 'retry-after': String(seconds) },
  });
}

/**
 * Hashes a key, so that its size is fixed. An address is wrapped in an object, so that a string key cannot collide with
 * somebody's address.
 */
function digest(key: RateLimitKey): string {
  const parts = [key].flat().map((part) => (part instanceof HttpRequest ? { ip: addressKey(part.ip) } : String(part)));
  return createHash('sha256').update(JSON.stringify(parts)).digest('base64url');
}
