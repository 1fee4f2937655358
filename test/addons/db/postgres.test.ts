import { sql } from 'kysely';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { startPgbouncer } from '../../support/pgbouncer.ts';
import { startPostgres } from '../../support/postgres.ts';
import { describeWith } from '../../support/requirements.ts';
import { NOTES, openApp } from './databases.ts';
import { cancelsSlowQueries, soon } from './slow-queries.ts';

describeWith('postgres', 'PostgreSQL', () => {
  let postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres?.close());
  const setDefault = async (url, setting) => {
    const { db } = await openApp(postgres.url, { db: { migrateOnBoot: false } });
    await sql.raw(`alter database ${new URL(url).pathname.slice(1)} set ${setting}`).execute(db);
  };

  cancelsSlowQueries('postgres', async () => Array(2).fill(await postgres.createDatabase()));

  it('leaves a query in outsideTransaction to run after its request has timed out', async () => {
    let result: Promise<{ rows: unknown[] }>;
    const { app, db } = await openApp(await postgres.createDatabase(), {
      action: () => (result = db.outsideTransaction(() => sql`select pg_sleep(1.3)`.execute(db))),
      limits: { requestMs: 100 },
    });
    expect([(await app.inject('/')).statusCode, (await result).rows.length]).toEqual([503, 1]);
  });

  it.each([
    `default_transaction_isolation = 'repeatable read'`,
    `default_transaction_isolation = 'serializable'`,
    'lock_timeout = 50',
  ])('migrates instances that start together under %s', async (setting) => {
    const url = await postgres.createDatabase();
    await setDefault(url, setting);
    const up = vi.fn((db) => sql`select pg_sleep(0.3)`.execute(db));
    await Promise.all(
      [1, 2, 3].map(() => openApp(url, { db: { migrations: { notes: NOTES, blog: { slow: { up } } } } })),
    );
    expect(up).toHaveBeenCalledOnce();
  });

  it('reads a date as a Date at local midnight by default, and lists of dates as text with db.dates', async () => {
    const url = await postgres.createDatabase();
    const query = sql`select date '2026-03-15' as day, array[date '2026-03-15'] as days, array[timestamp '2026-03-15 10:00'] as times`;
    expect((await query.execute((await openApp(url)).db)).rows[0].day).toEqual(new Date(2026, 2, 15));
    const { db } = await openApp(url, { db: { dates: 'text' } });
    expect((await query.execute(db)).rows).toEqual([
      { day: '2026-03-15', days: ['2026-03-15'], times: [new Date('2026-03-15T10:00Z')] },
    ]);
    for (const at of [new Date('-000043-03-15T10:00Z'), new Date('+012000-01-01T00:00Z')])
      expect((await sql`select ${at}::timestamp as at`.execute(db)).rows).toEqual([{ at }]);
  });

  it('boots and reads while it is read-only, fails writes and readiness, and recovers', async () => {
    const url = await postgres.createDatabase();
    await (await openApp(url)).add('a');
    await setDefault(url, 'default_transaction_read_only = on');
    const { app, add, texts } = await openApp(url);
    const readOnlyApp = (await openApp(url, { db: { migrations: {} } })).app;
    expect((await readOnlyApp.inject('/health/ready')).statusCode).toBe(200);
    expect([(await app.inject('/health/ready')).statusCode, await texts()]).toEqual([503, ['a']]);
    await expect(add('b')).rejects.toMatchObject({ status: 503, cause: { code: 'BELFRY_DB_NOT_WRITABLE' } });
    await setDefault(url, 'default_transaction_read_only = off');
    expect((await app.inject('/health/ready')).statusCode).toBe(200);
    await add('b');
  });

  it('fails readiness after it has reported a full disk', async () => {
    const { app, db } = await openApp(await postgres.createDatabase());
    await expect(sql`do $$ begin raise disk_full; end $$`.execute(db)).rejects.toMatchObject({ status: 503 });
    expect((await app.inject('/health/ready')).statusCode).toBe(503);
  });

  describeWith('pgbouncer', 'behind PgBouncer', () => {
    cancelsSlowQueries('postgres', async () => {
      const url = await postgres.createDatabase();
      return [await startPgbouncer(url), url];
    });

    it('leaves slow queries to run while they use every server connection', async () => {
      const { db } = await openApp(await startPgbouncer(await postgres.createDatabase(), { default_pool_size: 1 }));
      expect((await sql`select pg_sleep(3.5)`.execute(db)).rows).toHaveLength(1);
    });

    it('runs a migration without a transaction once', async () => {
      const url = await startPgbouncer(await postgres.createDatabase(), { default_pool_size: 2 });
      const up = vi.fn((db) => sql`create index concurrently by_text on notes (text)`.execute(db));
      const migrations = { notes: { ...NOTES, index: { transaction: false, up } } };
      await Promise.all([1, 2, 3].map(() => openApp(url, { db: { migrations } })));
      expect(up).toHaveBeenCalledOnce();
    });

    it('answers 503 while the server is down, and recovers', async () => {
      const { texts } = await openApp(await startPgbouncer(await postgres.createDatabase(), { server_login_retry: 1 }));
      await postgres.stop();
      try {
        for (let n = 0; n < 2; n++) await expect(texts()).rejects.toMatchObject({ status: 503 });
      } finally {
        await postgres.start();
      }
      await soon(async () => expect(await texts()).toEqual([]));
    });
  });
});
