import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { Database } from 'belfry/db';
import { Scheduler } from 'belfry/schedule';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startMariadb } from '../../support/mariadb.ts';
import { startPostgres } from '../../support/postgres.ts';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { gate, instance, setClock } from './scheduled-app.ts';

const at = (day) => `2030-01-0${day}T03:00:00.000Z`;

/** `newStore` returns the configuration of an empty store. */
function sharingAStore(newStore) {
  async function pair(options = {}) {
    const shared = { ...(await newStore()), runs: [], ...options };
    const both = [await instance(shared), await instance(shared)];
    const all = (key) => both.flatMap((each) => each[key]);
    return { both, runs: shared.runs, warnings: () => all('warnings'), errors: () => all('errors') };
  }

  /** Runs the first tick, and closes. */
  async function afterOneRun() {
    setClock('2030-01-01T02:00Z');
    const store = await newStore();
    const { app, runs } = await instance(store);
    setClock(at(1));
    await expect.poll(() => runs).toHaveLength(1);
    await app.close();
    return store;
  }

  it('runs each tick once', async () => {
    const { both, runs, errors } = await pair({ entry: { schedule: '* * * * * *' } });
    await expect.poll(() => runs.length).toBeGreaterThan(2);
    await Promise.all(both.map(({ app }) => app.close()));
    expect(runs).toEqual([...new Set(runs)]);
    expect(errors()).toEqual([]);
  });

  it('skips a tick while a run lasts, and lets the run end on shutdown', async () => {
    setClock('2030-01-01T02:00Z');
    const [end, ended] = [gate(), []];
    // The test moves the clock by days, and the lease must outlast that.
    const { both, runs, warnings } = await pair({
      schedule: { leaseMs: 2e9 },
      work: () => end.then(() => ended.push(1)),
    });
    setClock(at(1));
    await expect.poll(() => runs).toHaveLength(1);
    setClock(at(2));
    await expect.poll(warnings).toEqual([expect.stringContaining('skips a tick')]);
    for (const { app } of both)
      await expect(app.services.get(Scheduler).run('sweep')).rejects.toMatchObject({ code: 'BELFRY_SCHEDULE_BUSY' });
    for (const { app } of both) app.events.attach('shutdown', () => void setTimeout(() => end.open(), 100), 20_000);
    await Promise.all(both.map(({ app }) => app.close()));
    expect([runs, ended]).toEqual([[at(1)], [1]]);
  });

  it('renews the lease of a long run, and frees it at the end', async () => {
    const [end, store] = [gate(), await newStore()];
    const config = { ...store, listens: false, schedule: { leaseMs: 1500 } };
    const [first, second] = [await instance({ ...config, work: () => end }), await instance(config)];
    const running = first.app.services.get(Scheduler).run('sweep');
    await new Promise((resolve) => setTimeout(resolve, 2000));
    await expect(second.app.services.get(Scheduler).run('sweep')).rejects.toThrow('already running');
    end.open();
    await running;
    await second.app.services.get(Scheduler).run('sweep');
  });

  it('does not repeat a tick after a restart, and runs one that fell into a restart', async () => {
    const store = await afterOneRun();
    const again = await instance(store);
    setClock(at(2));
    await expect.poll(() => again.runs).toEqual([at(2)]);
    await again.app.close();
    setClock('2030-01-03T03:00:40Z');
    const { runs } = await instance(store);
    await expect.poll(() => runs).toEqual([at(3)]);
  });

  it('logs a missed tick, or with catchUp runs the latest', async () => {
    const store = await afterOneRun();
    setClock('2030-01-03T12:00Z');
    const skipping = await instance(store);
    await expect.poll(() => skipping.warnings).toEqual([expect.stringContaining('has missed a tick')]);
    await skipping.app.close();
    setClock('2030-01-07T12:00Z');
    const { runs } = await instance({ ...store, entry: { catchUp: true } });
    await expect.poll(() => runs).toEqual([at(7)]);
    expect(skipping.runs).toEqual([]);
  });

  it('forgets a removed entry, and does not run a new one for the past', async () => {
    const store = await afterOneRun();
    setClock('2030-01-02T03:00:01Z');
    const { runs, errors } = await instance({
      ...store,
      entry: { name: 'other', catchUp: true, schedule: '0 3,4 * * *' },
    });
    setClock('2030-01-02T04:00Z');
    await expect.poll(() => runs).toEqual(['2030-01-02T04:00:00.000Z']);
    expect(errors).toEqual([]);
  });
}

function throughAnOutage(server, newStore) {
  it('reports an outage once, and runs the tick afterwards', async () => {
    setClock('2030-01-01T02:00Z');
    const { runs, errors } = await instance(await newStore());
    setClock(at(1));
    await expect.poll(() => runs).toHaveLength(1);
    await server().stop();
    setClock('2030-01-02T05:00Z');
    await expect.poll(() => errors).toHaveLength(1);
    await server().start();
    await expect.poll(() => runs).toEqual([at(1), at(2)]);
    expect(errors).toHaveLength(1);
  });

  it('aborts a run whose lease cannot be renewed', async () => {
    const work = ({ signal }) => new Promise((resolve) => signal.addEventListener('abort', resolve));
    const { app, runs, errors } = await instance({
      ...(await newStore()),
      work,
      listens: false,
      schedule: { leaseMs: 300 },
    });
    const running = app.services.get(Scheduler).run('sweep');
    await expect.poll(() => runs).toHaveLength(1);
    await server().stop();
    await running;
    await server().start();
    expect(errors).toMatchObject([{ code: 'BELFRY_SCHEDULE_LEASE_LOST' }]);
  });
}

const database = (url) => ({ db: { url, migrateOnBoot: true } });

describeWith('redis', 'instances with Redis', () => {
  let redis;
  beforeAll(async () => void (redis = await startRedis()));
  afterAll(() => redis?.close());
  const newStore = () => ({ redis: { url: redis.url, prefix: `${randomUUID()}:` } });
  sharingAStore(newStore);
  throughAnOutage(() => redis, newStore);
});

describeWith('postgres', 'instances with only PostgreSQL', () => {
  let postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres?.close());
  const newStore = async () => database(await postgres.createDatabase());
  sharingAStore(newStore);
  throughAnOutage(() => postgres, newStore);

  it('keeps a run out of the transaction of its caller', async () => {
    const seen = [];
    const { app } = await instance({
      ...(await newStore()),
      listens: false,
      work: () => void seen.push(db.isTransaction),
    });
    const db = app.services.get(Database);
    await db.transaction().execute(() => app.services.get(Scheduler).run('sweep'));
    expect(seen).toEqual([false]);
  });
});

describeWith('mariadb', 'instances with only MariaDB', () => {
  let mariadb;
  beforeAll(async () => void (mariadb = await startMariadb()));
  afterAll(() => mariadb?.close());
  sharingAStore(async () => database(await mariadb.createDatabase()));
});

describe('instances with only SQLite', () =>
  sharingAStore(() => database(`sqlite:${join(tempFolder(), 'app.sqlite')}`)));
