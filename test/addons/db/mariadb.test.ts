import { MysqlDialect, sql } from 'kysely';
import mysql from 'mysql2';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { freePort } from '../../support/free-port.ts';
import { startMariadb } from '../../support/mariadb.ts';
import { startProxy } from '../../support/proxy.ts';
import { describeWith } from '../../support/requirements.ts';
import { gate, NOTES, openApp } from './databases.ts';
import { cancelsSlowQueries, soon } from './slow-queries.ts';

describeWith('mariadb', 'MariaDB', () => {
  let mariadb;
  beforeAll(async () => void (mariadb = await startMariadb()));
  afterAll(() => mariadb?.close());
  const dialectFor = (url) => () => new MysqlDialect({ pool: mysql.createPool(url) });

  cancelsSlowQueries('mariadb', async () => Array(2).fill(await mariadb.createDatabase()));

  it('stops the boot when it is down, naming the server and not the password', async () => {
    const port = await freePort();
    const error = await openApp(`mariadb://me:secret@127.0.0.1:${port}/shop`).catch((thrown) => thrown);
    expect(error.message).toContain(`BELFRY_DB_UNAVAILABLE: MySQL at 127.0.0.1:${port}/shop`);
    expect(error.message).not.toContain('secret');
  });

  it.each([
    ['', 'names no database'],
    ['/shop?ssl-mode=REQUIRED', 'no option "ssl-mode"'],
    ['/shop?charset=klingon', 'Unknown charset'],
    ['x/shop', 'Invalid URL'],
  ])('refuses a URL that ends in "%s"', async (end, reason) => {
    const error = await openApp(`mysql://me:secret@127.0.0.1:${mariadb.port}${end}`).catch((thrown) => thrown);
    expect([error.code, error.message.includes('secret')]).toEqual(['BELFRY_DB_URL', false]);
    expect(error.message).toContain(reason);
  });

  it('answers 503 and fails readiness until it is back', async () => {
    const { app, texts } = await openApp(await mariadb.createDatabase(), { action: () => texts().then(String) });
    const statuses = () => Promise.all(['/', '/health/ready'].map(async (url) => (await app.inject(url)).statusCode));
    expect(await statuses()).toEqual([200, 200]);
    await mariadb.stop();
    const down = await statuses();
    await mariadb.start();
    expect([down, await statuses()]).toEqual([
      [503, 503],
      [200, 200],
    ]);
  });

  it('gives up on a server that hangs, but not on a slow query', async () => {
    const proxy = await startProxy(await mariadb.createDatabase());
    const { db, texts } = await openApp(proxy.url);
    proxy.isHung = true;
    const outcomes = await Promise.allSettled([texts(), texts(), texts()]);
    expect(outcomes.map(({ reason }) => reason.status)).toEqual([503, 503, 503]);
    proxy.isHung = false;
    expect((await sql`select sleep(3.3) as interrupted`.execute(db)).rows).toEqual([{ interrupted: 0 }]);
  });

  it('rolls back a transaction whose connection is killed', async () => {
    const { db, add, texts, transaction } = await openApp(await mariadb.createDatabase());
    const result = transaction(async () => {
      await add('lost');
      await mariadb.query(`kill ${(await sql`select connection_id() as id`.execute(db)).rows[0].id}`);
      await add('too');
    });
    await expect(result).rejects.toMatchObject({ status: 503 });
    expect(await texts()).toEqual([]);
  });

  it('runs no hook when it cannot know whether the commit took effect', async () => {
    const proxy = await startProxy(await mariadb.createDatabase());
    const { db, add, texts, transaction } = await openApp(proxy.url);
    const hook = vi.fn();
    const result = transaction(async () => {
      await add('paid', db.afterCommit(hook), db.afterRollback(hook));
      proxy.cutAfter = 'commit';
    });
    await expect(result).rejects.toMatchObject({ status: 503, cause: { code: 'BELFRY_DB_COMMIT_UNKNOWN' } });
    await soon(async () => expect(await texts()).toEqual(['paid']));
    expect(hook).not.toHaveBeenCalled();
  });

  it('commits nothing after a deadlock that was caught', async () => {
    const { db, add, texts, transaction } = await openApp(await mariadb.createDatabase());
    await add('a');
    await add('b');
    const locked = [gate(), gate()];
    const lock = (n) =>
      db
        .selectFrom('notes')
        .selectAll()
        .where('id', '=', n + 1)
        .forUpdate()
        .execute();
    const run = (n) =>
      transaction(async () => {
        locked[n].open(await lock(n));
        await locked[1 - n];
        await lock(1 - n).catch(() => {});
        await add(`after ${n}`).catch(() => {});
      });
    const outcomes = await Promise.all(
      [0, 1].map((n) =>
        run(n).then(
          () => 'committed',
          ({ code }) => code,
        ),
      ),
    );
    expect(outcomes.toSorted()).toEqual(['BELFRY_DB_ROLLED_BACK', 'committed']);
    expect(await texts()).toEqual(['a', 'b', `after ${outcomes.indexOf('committed')}`]);
  });

  it('refuses DDL that would commit a transaction halfway', async () => {
    const { db, add, texts, transaction } = await openApp(await mariadb.createDatabase());
    const result = transaction(async () => {
      await add('a');
      await sql`create temporary table scratch (n integer)`.execute(db);
      await sql`create table tags (n integer)`.execute(db);
    });
    await expect(result).rejects.toThrow('would commit the open transaction before "create"');
    expect(await texts()).toEqual([]);
  });

  it('returns the rows of an insert and a delete, and names the clauses that it lacks', async () => {
    const { db } = await openApp(await mariadb.createDatabase());
    const insert = (text) => db.insertInto('notes').values({ text });
    expect(await insert('a').executeTakeFirst()).toEqual({ insertId: 1n, numInsertedOrUpdatedRows: 1n });
    await expect(
      insert('a')
        .onConflict((on) => on.doNothing())
        .execute(),
    ).rejects.toThrow(/BELFRY_DB_UNSUPPORTED.*onConflict/);
    await expect(db.updateTable('notes').set({ text: 'b' }).returningAll().execute()).rejects.toThrow(
      /BELFRY_DB_UNSUPPORTED.*returning/,
    );
    expect(await db.updateTable('notes').set({ text: 'a' }).executeTakeFirst()).toEqual({
      numUpdatedRows: 1n,
      numChangedRows: 0n,
    });
    expect(await db.deleteFrom('notes').returningAll().execute()).toEqual([{ id: 1, text: 'a' }]);
  });

  it('refuses values that would become SQL, and keeps text and large numbers', async () => {
    const { db } = await openApp(await mariadb.createDatabase());
    for (const value of [{ id: 1 }, [1, 2], NaN])
      await expect(sql`select ${value}`.execute(db)).rejects.toThrow('BELFRY_DB_VALUE');
    const { rows } = await db.connection().execute(async (connection) => {
      await sql`set sql_mode = 'NO_BACKSLASH_ESCAPES'`.execute(connection);
      return sql`select '?' as mark, ${"it's \\ ?"} as text, ${2n ** 60n + 1n} as big`.execute(connection);
    });
    expect(rows).toEqual([{ mark: '?', text: "it's \\ ?", big: String(2n ** 60n + 1n) }]);
  });

  it('reads while it is read-only, fails writes and readiness, and recovers', async () => {
    const url = await mariadb.createDatabase();
    await (await openApp(url)).add('a');
    const setReadOnly = (value) => mariadb.query(`set global tx_read_only = ${value}`);
    onTestFinished(() => setReadOnly(0));
    await setReadOnly(1);
    const { app, add, texts } = await openApp(url);
    expect([(await app.inject('/health/ready')).statusCode, await texts()]).toEqual([503, ['a']]);
    await expect(add('b')).rejects.toMatchObject({ status: 503, cause: { code: 'BELFRY_DB_NOT_WRITABLE' } });
    await setReadOnly(0);
    expect((await app.inject('/health/ready')).statusCode).toBe(200);
    await add('b');
  });

  it.each(['url', 'dialect'])(
    'does not record a migration that fails after DDL, or claim a rollback (db.%s)',
    async (key) => {
      const url = await mariadb.createDatabase();
      const open = (end) => {
        const up = async (db) => {
          await sql`create table if not exists tags (n integer)`.execute(db);
          await (key === 'url' ? db.transaction().execute(end) : end(db));
        };
        return openApp(url, {
          db: { migrations: { blog: { tags: { up } } }, ...(key === 'dialect' && { dialect: dialectFor(url) }) },
        });
      };
      const error = await open(() => Promise.reject(new Error('oops'))).catch((thrown) => thrown);
      expect(error.message).toMatch(/"tags" of blog failed: oops\n.*part of the migration may remain/);
      const insert = (db) => sql`insert into tags values (1)`.execute(db);
      await open(insert);
      expect((await sql`select n from tags`.execute((await open(insert)).db)).rows).toEqual([{ n: 1 }]);
    },
  );

  it('runs migrations with DDL once when instances start together', async () => {
    const url = await mariadb.createDatabase();
    const up = vi.fn(async (db) => {
      await db.transaction().execute(() => sql`create table tags (n integer)`.execute(db));
      await sql`do sleep(0.3)`.execute(db);
    });
    await Promise.all([1, 2, 3].map(() => openApp(url, { db: { migrations: { notes: { ...NOTES, tags: { up } } } } })));
    expect(up).toHaveBeenCalledOnce();
  });

  it('runs a query between streamed rows, and ends with a stream half read, through a custom dialect', async () => {
    const { db, add, texts, transaction } = await openApp(undefined, {
      db: { dialect: dialectFor(await mariadb.createDatabase()) },
    });
    const given = Array.from({ length: 1000 }, (_, n) => ({ text: `note ${n}` }));
    await db.insertInto('notes').values(given).execute();
    const stream = () => db.selectFrom('notes').select('text').orderBy('id').stream();
    const read = [];
    await transaction(async () => {
      for await (const row of stream()) if (read.push(row) === 1) await transaction(() => add('between'));
      for await (const _ of stream()) break;
      await stream().next();
    });
    await expect(
      transaction(() =>
        stream()
          .next()
          .then(() => Promise.reject(new Error('no'))),
      ),
    ).rejects.toThrow('no');
    expect([read, (await texts()).length]).toEqual([given, 1001]);
  });
});
