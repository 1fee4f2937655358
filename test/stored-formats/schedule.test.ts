// The fixtures hold the schedule "sweep" after its tick of 1 January 2030, as version 1 wrote it. Never write them again.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Redis } from 'ioredis';
import Libsql from 'libsql';
import { expect, it, onTestFinished } from 'vitest';
import { instance, setClock } from '../addons/schedule/scheduled-app.ts';
import { startRedis } from '../support/redis.ts';
import { describeWith } from '../support/requirements.ts';
import { tempFolder } from '../support/temp-folder.ts';

const fixture = (name) => readFileSync(join(import.meta.dirname, 'fixtures', name), 'utf8');

/** Only the stored tick can tell the instance that it has missed the next one. */
async function expectToCatchUp(store) {
  setClock('2030-01-02T12:00Z');
  const { runs } = await instance({ ...store, entry: { catchUp: true } });
  await expect.poll(() => runs).toEqual(['2030-01-02T03:00:00.000Z']);
}

it('continues a schedule from a version 1 table', async () => {
  const file = join(tempFolder(), 'old.sqlite');
  const db = new Libsql(file);
  db.exec(fixture('schedule-v1.sql'));
  db.close();
  await expectToCatchUp({ db: { url: `sqlite:${file}`, migrateOnBoot: true } });
});

describeWith('redis', 'a version 1 schedule in Redis', () => {
  it('is continued', async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const client = new Redis(redis.url);
    const { key, fields } = JSON.parse(fixture('schedule-v1.json'));
    await client.hset(key, fields);
    client.disconnect();
    await expectToCatchUp({ redis: { url: redis.url } });
  });
});
