import type { RedisConnection } from '../../redis/index.ts';
import { SessionStore, type SessionUpdate, type StoredPair, type StoredSession } from './session-store.ts';

// Lifetimes are sent and read as durations, so the clocks of Redis and the application may differ.
const READ = `
local records = {}
for at, key in ipairs(KEYS) do records[at] = { redis.call('PTTL', key), redis.call('HGETALL', key) } end
return records`;

/**
 * KEYS: the current key and the new key. ARGV: whether the session must exist, its lifetime in ms, the number of fields
 * to delete, their names, and then the names and values to set.
 */
const WRITE = `
if ARGV[1] == '1' and redis.call('EXISTS', KEYS[1]) == 0 then return 0 end
local pairsFrom = 4 + tonumber(ARGV[3])
for at = pairsFrom, #ARGV, 2 do redis.call('HSET', KEYS[1], ARGV[at], ARGV[at + 1]) end
for at = 4, pairsFrom - 1 do redis.call('HDEL', KEYS[1], ARGV[at]) end
if KEYS[1] ~= KEYS[2] then redis.call('RENAME', KEYS[1], KEYS[2]) end
redis.call('PEXPIRE', KEYS[2], ARGV[2])
return 1`;

type Reply = [ttlMs: number, namesAndValues: string[]];

/** Stores each session in a hash with an expiry. Every operation is a single command, so it is atomic. */
export class RedisStore extends SessionStore {
  readonly #redis: RedisConnection;

  constructor(redis: RedisConnection) {
    super();
    this.#redis = redis;
  }

  async read(id: string): Promise<StoredSession | undefined> {
    const [reply] = (await this.#redis.run((client) => client.eval(READ, 1, this.#key(id)))) as [Reply];
    return toSession(reply);
  }

  /** Reads two records with one command. */
  async readPair(first: string, second: string): Promise<StoredPair> {
    const replies = await this.#redis.run((client) => client.eval(READ, 2, this.#key(first), this.#key(second)));
    return (replies as [Reply, Reply]).map(toSession) as StoredPair;
  }

  async create(id: string, { fields, expiresAt }: StoredSession): Promise<void> {
    await this.#write(id, { changes: fields, expiresAt }, false);
  }

  update(id: string, update: SessionUpdate): Promise<boolean> {
    return this.#write(id, update, true);
  }

  async destroy(id: string): Promise<void> {
    await this.#redis.run((client) => client.del(this.#key(id)));
  }

  async #write(id: string, { changes, expiresAt, newId }: SessionUpdate, mustExist: boolean): Promise<boolean> {
    const entries = Object.entries(changes);
    const deleted = entries.flatMap(([name, text]) => (text === null ? [name] : []));
    const pairs = entries.flatMap(([name, text]) => (text === null ? [] : [name, text]));
    const keys = [this.#key(id), this.#key(newId ?? id)];
    const settings = [Number(mustExist), expiresAt - Date.now(), deleted.length];
    return (await this.#redis.run((client) => client.eval(WRITE, 2, ...keys, ...settings, ...deleted, ...pairs))) === 1;
  }

  #key(id: string): string {
    return `${this.#redis.prefix}session:${id}`;
  }
}

function toSession([ttlMs, namesAndValues]: Reply): StoredSession | undefined {
  if (ttlMs <= 0) return undefined;
  const fields: Record<string, string> = {};
  for (let at = 0; at < namesAndValues.length; at += 2) fields[namesAndValues[at]!] = namesAndValues[at + 1]!;
  return { fields, expiresAt: Date.now() + ttlMs };
}
