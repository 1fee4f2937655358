import { expect, it } from 'vitest';
import { describeWith } from '../../support/requirements.ts';
import { gate, sqliteUrl } from '../db/databases.ts';
import { ownRedis, redisWithStandby } from '../redis/servers.ts';
import { openQueue, soon } from './queued-app.ts';

const open = async (url, options) => openQueue(await sqliteUrl(), { redis: { url }, ...options });
const numbers = (jobs) => jobs.map(({ params }) => params.n);
/** Counts the worker's commands that Redis has refused, without the optional commands of a connection's handshake. */
async function refusals(admin) {
  const stats = (await admin.info('commandstats')).matchAll(
    /^cmdstat_(?:eval|evalsha|bzpopmin):.*rejected_calls=(\d+),failed_calls=(\d+)/gm,
  );
  return [...stats].reduce((sum, [, rejected, failed]) => sum + Number(rejected) + Number(failed), 0);
}
const waitsForJobs = (admin) => soon(async () => expect(await admin.client('LIST')).toContain('cmd=bzpopmin'));

describeWith('redis', 'a worker that Redis refuses', () => {
  it('works without INFO, in the database and under the prefix that it was given', async () => {
    const { admin, userUrl } = await ownRedis();
    const { jobs, errors, place, work } = await open(`${await userUrl('~belfry:*', '+@all', '-@dangerous')}/15`);
    await place({ n: 1 });
    work();
    await soon(() => expect(numbers(jobs)).toEqual([1]));
    expect([errors, (await admin.info('keyspace')).match(/^db\d+/gm)]).toEqual([[], ['db15']]);
  });

  it.each([
    ['scripts', ['~*', '+@all', '-@scripting']],
    ['a command inside a script', ['~*', '+@all', '-rpoplpush', '-lmove']],
    ['the blocking command', ['~*', '+@all', '-@blocking']],
    ['the keys', ['~other:*', '+@all']],
  ])('fails if its ACL forbids %s', async (_, rules) => {
    const { errors, work } = await open(await (await ownRedis()).userUrl(...rules));
    await expect(work()).rejects.toThrow(/BELFRY_REDIS_REFUSED.*ACL/s);
    expect(errors).toEqual([]);
  });

  it.each([
    ['its password changes', ['resetpass', '>other'], 'WRONGPASS'],
    ['it loses its database', ['-select'], 'SELECT'],
  ])('fails when %s', async (_, rules, cause) => {
    const { admin, userUrl } = await ownRedis();
    const { work } = await open(`${await userUrl('~*', '+@all')}/3`);
    const outcome = work().catch((error) => error);
    await waitsForJobs(admin);
    await admin.acl('SETUSER', 'app', ...rules);
    await admin.client('KILL', 'USER', 'app');
    expect(await outcome).toMatchObject({ code: 'BELFRY_REDIS_REFUSED', message: expect.stringContaining(cause) });
    expect(await admin.dbsize()).toBe(0);
  });

  it.each([
    ['min-replicas-to-write', 'NOREPLICAS'],
    ['maxmemory', 'OOM'],
  ])('reports %s once, pauses between tries, and runs each job once', async (setting, reply) => {
    const { url, admin } = await ownRedis();
    const release = gate();
    // Redis 6.2 lets scripts write without replicas. It refuses only the wait for more jobs, which needs a free slot.
    const queue = { concurrency: 5, leaseMs: 60_000 };
    const { jobs, errors, place, work } = await open(url, { listener: () => release, queue });
    for (const n of [1, 2, 3, 4]) await place({ n });
    await admin.config('SET', setting, 1);
    await admin.config('RESETSTAT');
    work();
    await soon(async () => expect(await refusals(admin)).toBeGreaterThan(3));
    // Without pauses, thousands of commands would be refused between two checks.
    expect(await refusals(admin)).toBeLessThan(40);
    expect(errors).toMatchObject([{ code: 'BELFRY_REDIS_UNAVAILABLE', message: expect.stringContaining(reply) }]);
    await admin.config('SET', setting, 0);
    release.open();
    await soon(async () => expect(await admin.zcard('belfry:queue:events:completed')).toBe(4));
    expect([numbers(jobs), errors.length]).toEqual([[1, 2, 3, 4], 1]);
  });

  it('records the results of jobs that end during a refusal afterwards', async () => {
    const { url, admin } = await ownRedis();
    const release = gate();
    const listener = ({ params, attempt }) =>
      release.then(() => params.n === 2 && attempt === 1 && Promise.reject(new Error('no')));
    const { jobs, errors, place, work } = await open(url, { listener, queue: { leaseMs: 60_000 } });
    for (const n of [1, 2]) await place({ n });
    work();
    await soon(() => expect(jobs).toHaveLength(2));
    await admin.config('SET', 'min-replicas-to-write', 1);
    await admin.config('RESETSTAT');
    release.open();
    await soon(async () => expect(await refusals(admin)).toBeGreaterThan(4));
    await admin.config('SET', 'min-replicas-to-write', 0);
    await soon(async () => expect(await admin.zcard('belfry:queue:events:completed')).toBe(2));
    expect(numbers(jobs)).toEqual([1, 2, 2]);
    expect(errors.map(({ code, message }) => code ?? message).toSorted()).toEqual(['BELFRY_REDIS_UNAVAILABLE', 'no']);
  });

  it('starts once Redis has room for its connections', async () => {
    const { url, admin } = await ownRedis();
    const { jobs, errors, place, work } = await open(url);
    await place({ n: 1 });
    await admin.config('SET', 'maxclients', 3);
    work();
    await soon(() => expect(errors).not.toEqual([]));
    await admin.config('SET', 'maxclients', 100);
    await soon(() => expect(numbers(jobs)).toEqual([1]));
    expect(errors.map(({ code }) => code)).toEqual(['BELFRY_REDIS_UNAVAILABLE']);
  });

  it.each(['failOver', 'vanish'])('follows the primary after %s', async (event) => {
    const servers = await redisWithStandby();
    const worker = await open(servers.url, { queue: { leaseMs: 1000 } });
    worker.work();
    await waitsForJobs(servers.first.admin);
    await servers[event]();
    await (await open(servers.standby.url)).place({ n: 1 });
    await soon(() => expect(numbers(worker.jobs)).toEqual([1]));
    expect(worker.errors.length).toBeLessThanOrEqual(1);
  });
});
