import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { adminClient } from '../redis/servers.ts';
import { openQueue } from './queued-app.ts';

const ROOT = join(import.meta.dirname, '../../..');
const SLOW = { timeout: 120_000 };
const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 10 });

/** Runs `belfry` commands in processes that share a data folder, and perhaps Redis. */
async function deployment(usesRedis) {
  const redis = usesRedis ? await startRedis() : undefined;
  onTestFinished(() => redis?.close());
  const folder = tempFolder({ done: '' });
  const env = {
    ...process.env,
    DATA_DIR: folder,
    DATABASE_URL: '',
    REDIS_URL: redis?.url ?? '',
    HOST: '127.0.0.1',
    PORT: '0',
    OXC_TSCONFIG_PATH: join(ROOT, 'tsconfig.json'),
  };
  return {
    redis,
    open: () => openQueue(`sqlite:${join(folder, 'app.sqlite')}`, { redis: { url: redis?.url ?? null } }),
    done: () => readFileSync(join(folder, 'done'), 'utf8').split('\n').filter(Boolean),
    async belfry(command) {
      const child = spawn(process.execPath, [join(ROOT, 'dist/cli/bin.js'), command], {
        cwd: join(import.meta.dirname, 'app'),
        env,
      });
      const exit = once(child, 'exit');
      const kill = (signal) => (child.kill(signal), exit);
      onTestFinished(() => kill('SIGKILL').then(() => {}));
      let errors = '';
      child.stderr.on('data', (data) => (errors += data));
      const early = exit.then(() => Promise.reject(new Error(`belfry ${command} has ended: ${errors}`)));
      const firstLine = String(await Promise.race([once(child.stdout, 'data'), early]));
      return { firstLine, kill, exit, errors: () => errors };
    },
  };
}

function crashes(usesRedis) {
  it('loses none of 1,000 events when a worker is killed half way', SLOW, async () => {
    const { open, done, belfry } = await deployment(usesRedis);
    const { app, place, transaction, db } = await open();
    await transaction(async () => {
      for (let n = 0; n < 1000; n++) await place({ n });
      // Without Redis this process would run them itself, so they are left behind as if by another.
      if (!usesRedis) await db.updateTable('belfry_outbox').set({ attempts: 1 }).execute();
    });
    await app.close();

    const first = await belfry('worker');
    await eventually(() => expect(done().length).toBeGreaterThanOrEqual(400));
    await first.kill('SIGKILL');
    expect(done().length).toBeLessThan(1000);

    const second = await belfry('worker');
    await eventually(() => expect(new Set(done().map((line) => line.split(' ')[0])).size).toBe(1000));
    expect(await second.kill('SIGTERM')).toEqual([0, null]);
    // A job that ran twice had the same id, and only those in flight did.
    expect(new Set(done()).size).toBe(1000);
    expect(done().length).toBeLessThanOrEqual(1010);
  });

  it('runs the job of a web process that is killed just after the commit', SLOW, async () => {
    const { done, belfry } = await deployment(usesRedis);
    const web = await belfry('start');
    await expect(fetch(/http:\/\/[\d.:]+/.exec(web.firstLine)[0])).rejects.toThrow('fetch failed');
    expect([await web.exit, done()]).toEqual([[null, 'SIGKILL'], []]);
    await belfry(usesRedis ? 'worker' : 'start');
    await eventually(() => expect(done()).toHaveLength(1));
  });
}

describe('the queue without Redis', () => crashes(false));

describeWith('redis', 'the queue with Redis', () => {
  crashes(true);

  it('lets a worker exit with 0 while Redis is down', SLOW, async () => {
    const { redis, belfry } = await deployment(true);
    const early = await belfry('worker');
    await redis.stop();
    const late = await belfry('worker');
    expect(await Promise.all([early.kill('SIGTERM'), late.kill('SIGTERM')])).toEqual([
      [0, null],
      [0, null],
    ]);
  });

  it('lets a worker exit with 0 while Redis refuses writes, and with 1 when its ACL is too narrow', SLOW, async () => {
    const { redis, belfry } = await deployment(true);
    const admin = adminClient(redis);
    await admin.config('SET', 'min-replicas-to-write', 1);
    const [stopped, refused] = await Promise.all([belfry('worker'), belfry('worker')]);
    await eventually(() => expect(stopped.errors()).toContain('NOREPLICAS'));
    expect(await stopped.kill('SIGTERM')).toEqual([0, null]);
    await admin.acl('SETUSER', 'default', '-@scripting');
    expect(await refused.exit).toEqual([1, null]);
    expect(refused.errors()).toMatch(/BELFRY_REDIS_REFUSED.*EVAL/);
  });
});
