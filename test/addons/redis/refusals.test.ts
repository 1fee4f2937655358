import { Application } from 'belfry';
import { RateLimiter } from 'belfry/security';
import { SessionStore } from 'belfry/session';
import { expect, it, onTestFinished, vi } from 'vitest';
import { RedisConnection } from '../../../src/addons/redis/index.ts';
import { describeWith } from '../../support/requirements.ts';
import { ownRedis, redisWithStandby } from './servers.ts';

const soon = (check) => vi.waitFor(check, { timeout: 20_000, interval: 20 });

async function open(url) {
  const log = [];
  const app = await Application.init({
    modules: ['belfry/session', 'belfry/security'],
    config: { redis: { url }, secrets: 'a secret' },
    logger: { level: 'warn', stream: { write: (line) => log.push(line) } },
  });
  onTestFinished(() => app.close());
  const session = { fields: { name: 'Ada' }, expiresAt: Date.now() + 60_000 };
  return {
    log,
    redis: app.services.get(RedisConnection),
    writeSession: () => app.services.get(SessionStore).create('id', session),
    count: () => app.services.get(RateLimiter).consume({ name: 'login', max: 1000, windowMs: 60_000 }, 'ada'),
  };
}

describeWith('redis', 'a Redis URL that ioredis would misread', () => {
  it.each(['/cache', '/1x', '/-1', '/1.5', '/1/2', '?db=one'])('stops the boot if it ends in %s', async (end) => {
    const { url } = await ownRedis();
    await expect(open(url + end)).rejects.toThrow('invalid database number');
  });

  it('stops the boot if its password has a bare %', async () => {
    const { url } = await ownRedis();
    await expect(open(url.replace('//', '//:100%@'))).rejects.toThrow('not percent-encoded');
  });
});

describeWith('redis', 'a permanent refusal by Redis', () => {
  it('stops the boot, names the cause and hides the password', async () => {
    const { url, admin, userUrl } = await ownRedis();
    const expectRefusal = async (refusedUrl, cause) => {
      const { message } = await open(refusedUrl).catch((error) => error);
      expect(message).toContain('BELFRY_REDIS_REFUSED');
      expect(message).toMatch(cause);
      expect(message).not.toContain('hunter');
    };
    await expectRefusal(`${url}/16`, /SELECT: .*out of range/);
    await expectRefusal(`${url}?db=16`, /SELECT: .*out of range/);
    await expectRefusal(`${await userUrl('~*', '+@all', '-select')}/1`, /SELECT: NOPERM/);
    await expectRefusal((await userUrl('~*', '+@all')).replace('hunter2', 'hunter3'), /WRONGPASS/);
    await admin.config('SET', 'requirepass', 'hunter2');
    await expectRefusal(url, /NOAUTH/);
    await soon(async () => expect((await admin.client('LIST')).trim().split('\n')).toHaveLength(1));
  });

  it('after the boot is logged once, and never leads to database 0', async () => {
    const { admin, userUrl } = await ownRedis();
    const { redis, log, writeSession } = await open(`${await userUrl('~*', '+@all')}/15`);
    let attempts = 0;
    redis.client.on('connect', () => attempts++);
    await admin.acl('SETUSER', 'app', '-select');
    await admin.client('KILL', 'USER', 'app');
    await soon(() =>
      writeSession()
        .catch(() => {})
        .then(() => expect(attempts).toBeGreaterThan(3)),
    );
    await expect(writeSession()).rejects.toMatchObject({ status: 503, cause: { code: 'BELFRY_REDIS_REFUSED' } });
    expect(log.filter((line) => line.includes('BELFRY_REDIS_REFUSED'))).toHaveLength(1);
    await admin.acl('SETUSER', 'app', '+select');
    await soon(writeSession);
    expect((await admin.info('keyspace')).match(/^db\d+/gm)).toEqual(['db15']);
  });

  it.each([
    ['scripts', ['~*', '+@all', '-@scripting']],
    ['a command inside a script', ['~*', '+@all', '-@write']],
    ['the keys', ['~other:*', '+@all']],
  ])('of %s is a clear error for sessions and rate limits', async (_, rules) => {
    const { writeSession, count } = await open(await (await ownRedis()).userUrl(...rules));
    for (const use of [writeSession, count]) await expect(use()).rejects.toThrow(/BELFRY_REDIS_REFUSED.*ACL/s);
  });
});

describeWith('redis', 'a failover', () => {
  it.each(['writeSession', 'count'])('moves %s to the new primary', async (use) => {
    const { url, standby, failOver } = await redisWithStandby();
    const app = await open(url);
    await app[use]();
    await failOver();
    await expect(app[use]()).rejects.toMatchObject({ status: 503 });
    await soon(app[use]);
    expect(await standby.admin.dbsize()).toBe(1);
  });

  it.each([
    "ERR Error running script (call to f_0a): @user_script:3: @user_script: 3: -READONLY You can't write against a read only replica.",
    "MASTERDOWN Link with MASTER is down and replica-serve-stale-data is set to 'no'.",
  ])('is recognised by the reply %s', async (reply) => {
    const { redis } = await open((await ownRedis()).url);
    const id = () => redis.run((client) => client.client('ID'));
    const before = await id();
    await expect(redis.run((client) => client.eval('return { err = ARGV[1] }', 0, reply))).rejects.toMatchObject({
      status: 503,
    });
    expect(await soon(id)).not.toBe(before);
  });
});
