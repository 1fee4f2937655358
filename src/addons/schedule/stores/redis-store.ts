import type { RedisConnection } from '../../redis/index.ts';
import type { Claim, Lease, TickStore } from './tick-store.ts';

/** Leases use the server's clock, so that the clocks of the instances do not matter. */
const READ = `
local time = redis.call('TIME')
local now = time[1] * 1000 + math.floor(time[2] / 1000)
local state = redis.call('HMGET', KEYS[1], 'last_tick', 'owner', 'lease_until')
local last, owner, leaseUntil = tonumber(state[1]), state[2], tonumber(state[3]) or 0
local function lease(ms)
  local ending = ms == '0' and ms or string.format('%d', now + ms)
  redis.call('HSET', KEYS[1], 'version', 1, 'owner', ARGV[1], 'lease_until', ending)
end`;

const LAST_TICK = `${READ}
if last then return state[1] end
redis.call('HSET', KEYS[1], 'version', 1, 'last_tick', ARGV[1])
return ARGV[1]`;

const CLAIM = `${READ}
local tick = tonumber(ARGV[3])
if tick and (not last or tick > last) then redis.call('HSET', KEYS[1], 'last_tick', ARGV[3])
elseif tick and owner ~= ARGV[1] then return 'taken' end
if owner ~= ARGV[1] and leaseUntil > now then return 'busy' end
lease(ARGV[2])
return 'won'`;

const EXTEND = `${READ}
if owner and owner ~= ARGV[1] then return 0 end
lease(ARGV[2])
return 1`;

/** Keeps each schedule in the hash `<prefix>schedule:<name>`. */
export class RedisStore implements TickStore {
  readonly #redis: RedisConnection;

  constructor(redis: RedisConnection) {
    this.#redis = redis;
  }

  async lastTick(name: string, now: number): Promise<number> {
    return Number(await this.#run(LAST_TICK, name, now));
  }

  async claim({ name, owner, ms }: Lease, tick: number | undefined): Promise<Claim> {
    return (await this.#run(CLAIM, name, owner, ms, tick ?? '')) as Claim;
  }

  async extend({ name, owner }: Lease, ms: number): Promise<boolean> {
    return (await this.#run(EXTEND, name, owner, ms)) === 1;
  }

  #run(script: string, name: string, ...args: (string | number)[]): Promise<unknown> {
    return this.#redis.run((client) => client.eval(script, 1, `${this.#redis.prefix}schedule:${name}`, ...args));
  }
}
