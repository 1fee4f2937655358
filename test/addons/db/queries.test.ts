import { copyFileSync, existsSync } from 'node:fs';
import { join } from 'node:path';
import { isForeignKeyViolation, isUniqueViolation } from 'belfry/db';
import { SqliteDialect, sql } from 'kysely';
import Libsql from 'libsql';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';
import { describeDatabases, openApp, sqliteUrl } from './databases.ts';

afterEach(() => vi.unstubAllEnvs());

describeDatabases('a query', (newUrl, kind) => {
  it('keeps text as text, and refuses what would be cut short', async () => {
    const { add, texts } = await openApp(await newUrl());
    const given = ["'); drop table notes; --", '<b>"é"\r\n一😀', '$1 ?'];
    for (const text of [...given, 7]) await add(text);
    await expect(add('admin\0x')).rejects.toMatchObject({ status: 400 });
    expect(await texts()).toEqual([...given, '7']);
  });

  it('gives ids and counts as numbers', async () => {
    const { db } = await openApp(await newUrl());
    expect(
      await db
        .insertInto('notes')
        .values([{ text: 'a' }, { text: 'b' }])
        .returning('id')
        .execute(),
    ).toEqual([{ id: 1 }, { id: 2 }]);
    expect(await db.selectFrom('notes').select(db.fn.countAll().as('n')).execute()).toEqual([{ n: 2 }]);
    expect(await db.deleteFrom('notes').executeTakeFirst()).toEqual({ numDeletedRows: 2n });
  });

  it('takes booleans, dates and bytes', async () => {
    const { db } = await openApp(await newUrl());
    await sql`create table things (flag boolean, at ${sql.raw(kind === 'mariadb' ? 'datetime(3)' : 'text')}, bytes ${sql.raw(kind === 'mariadb' ? 'blob' : 'bytea')})`.execute(
      db,
    );
    const [at, bytes] = [new Date('2020-01-02T03:04:05.678Z'), Buffer.from([0, 255])];
    await db.insertInto('things').values({ flag: true, at, bytes }).execute();
    const row = await db.selectFrom('things').selectAll().where('flag', '=', true).executeTakeFirst();
    expect([Boolean(row.flag), new Date(row.at), row.bytes]).toEqual([true, at, bytes]);
  });

  it('enforces foreign keys, and works again after a failure', async () => {
    const { db, add, texts } = await openApp(await newUrl());
    await sql`create table tags (note integer references notes (id))`.execute(db);
    await expect(db.insertInto('tags').values({ note: 5 }).execute()).rejects.toThrow(/foreign key/i);
    await add('a');
    await expect(add('a')).rejects.toThrow(kind === 'mariadb' ? /duplicate/i : /unique/i);
    await add('b');
    expect(await texts()).toEqual(['a', 'b']);
  });

  it('tells a unique violation from other failures', async () => {
    const { db, add, transaction } = await openApp(await newUrl());
    await sql`create table tags (note integer not null references notes (id), check (note > 0))`.execute(db);
    await add('a');
    await add('b');
    const isUnique = (promise) => promise.then(() => 'no error', isUniqueViolation);
    expect([
      await isUnique(add('a')),
      await isUnique(transaction(() => add('a'))),
      await isUnique(db.insertInto('notes').values({ id: 1, text: 'c' }).returningAll().execute()),
      await isUnique(db.updateTable('notes').set({ text: 'a' }).execute()),
    ]).toEqual([true, true, true, true]);
    for (const note of [99, null, -1])
      expect(await isUnique(db.insertInto('tags').values({ note }).execute())).toBe(false);
    expect([null, 'UNIQUE constraint failed', new Error('UNIQUE constraint failed')].filter(isUniqueViolation)).toEqual(
      [],
    );
  });

  it('recognises the violation of a foreign key, from either side', async () => {
    const { db, add } = await openApp(await newUrl());
    await sql`create table tags (note integer not null, foreign key (note) references notes (id))`.execute(db);
    await add('a');
    await db.insertInto('tags').values({ note: 1 }).execute();
    const isForeign = (promise) => promise.then(() => 'no error', isForeignKeyViolation);
    expect([
      await isForeign(db.deleteFrom('notes').execute()),
      await isForeign(db.insertInto('tags').values({ note: 99 }).execute()),
      await isForeign(db.insertInto('tags').values({ note: null }).execute()),
      await isForeign(add('a')),
    ]).toEqual([true, true, false, false]);
  });

  it.each(['Europe/Berlin', 'America/Los_Angeles'])('keeps dates and times with db.dates in %s', async (zone) => {
    vi.stubEnv('TZ', zone);
    const { db } = await openApp(await newUrl(), { db: { dates: 'text' } });
    const [local, zoned] = kind === 'mariadb' ? ['datetime(3)', 'timestamp(3)'] : ['timestamp', 'timestamptz'];
    await db.schema
      .createTable('tickets')
      .addColumn('due', 'date')
      .addColumn('seen', local)
      .addColumn('opened', zoned, (column) => column.defaultTo(db.now))
      .execute();
    const [seen, minute] = [new Date('2021-03-15T23:30:00.123Z'), 60_000];
    for (const due of ['2021-03-15', new Date('2021-03-15')])
      await db.insertInto('tickets').values({ due, seen }).execute();
    const rows = await db
      .selectFrom('tickets')
      .selectAll()
      .where('opened', '>', new Date(Date.now() - minute))
      .where('opened', '<', new Date(Date.now() + minute))
      .where('seen', '<', db.now)
      .execute();
    expect(rows.map((row) => [row.due, new Date(row.seen)])).toEqual([
      ['2021-03-15', seen],
      ['2021-03-15', seen],
    ]);
    expect(Math.abs(new Date(rows[0].opened) - Date.now())).toBeLessThan(minute);
    await expect(sql`select ${new Date('never')}`.execute(db)).rejects.toThrow('BELFRY_DB_VALUE');
  });

  it('runs every statement of a script, or none', async () => {
    const { db, texts } = await openApp(await newUrl());
    const script = sql`insert into notes (text) values ('a;b'); insert into notes (text) values ('c');`.execute(db);
    if (kind === 'mariadb') {
      await expect(script).rejects.toThrow('SQL syntax');
      return expect(await texts()).toEqual([]);
    }
    await script;
    await expect(sql`delete from notes where text = ${'c'}; delete from notes`.execute(db)).rejects.toThrow(
      /several|multiple/,
    );
    expect((await sql`select ';x' as text; -- one`.execute(db)).rows).toEqual([{ text: ';x' }]);
    expect(await texts()).toEqual(['a;b', 'c']);
  });

  it('streams, in a transaction too', async () => {
    const { db, add, texts, transaction } = await openApp(await newUrl());
    await add('a');
    await transaction(async () => {
      for await (const { text } of db.selectFrom('notes').select('text').stream()) await add(`${text}2`);
    });
    expect(await texts()).toEqual(['a', 'a2']);
  });

  it(`is ready while ${kind} answers`, async () => {
    const { app } = await openApp(await newUrl());
    expect((await app.inject('/health/ready')).json()).toEqual({ status: 'ok', checks: { db: 'ok' } });
  });
});

describe('the choice of database', () => {
  it('is a SQLite file in WAL mode under the data folder by default', async () => {
    vi.stubEnv('DATABASE_URL', '');
    const dataDir = join(tempFolder(), 'new');
    const { db } = await openApp(undefined, { dataDir });
    expect(existsSync(join(dataDir, 'app.sqlite'))).toBe(true);
    expect((await sql`pragma journal_mode`.execute(db)).rows).toEqual([{ journal_mode: 'wal' }]);
  });

  it('follows DATABASE_URL, unless the config names another', async () => {
    vi.stubEnv('DATABASE_URL', await sqliteUrl());
    await (await openApp()).add('kept');
    expect(await (await openApp()).texts()).toEqual(['kept']);
    expect(await (await openApp('sqlite::memory:')).texts()).toEqual([]);
  });

  it('leaves all its data in the one SQLite file on close', async () => {
    const folder = tempFolder();
    const { app, add } = await openApp(`sqlite:${join(folder, 'a.sqlite')}`);
    await add('kept');
    await app.close();
    copyFileSync(join(folder, 'a.sqlite'), join(folder, 'b.sqlite'));
    expect(await (await openApp(`sqlite:${join(folder, 'b.sqlite')}`)).texts()).toEqual(['kept']);
  });

  it('can be any dialect', async () => {
    const dialect = new SqliteDialect({ database: new Libsql(':memory:') });
    const { add, texts, transaction } = await openApp(undefined, { db: { dialect } });
    await transaction(async () => {
      await add('a');
      await transaction(() => add('b').then(() => add('a'))).catch(() => {});
    });
    expect(await texts()).toEqual(['a']);
  });

  it('refuses a URL or a file that it cannot use, and shows no password', async () => {
    for (const url of ['oracle://me:secret@127.0.0.1/shop', 'postgres://me:secret#@127.0.0.1:x/shop']) {
      const error = await openApp(url).catch((thrown) => thrown);
      expect([error.code, error.message.includes('secret')]).toEqual(['BELFRY_DB_URL', false]);
    }
    const file = join(tempFolder({ 'a.txt': 'no database '.repeat(100) }), 'a.txt');
    await expect(openApp(`sqlite:${file}`)).rejects.toThrow(`BELFRY_DB_UNAVAILABLE: The SQLite file ${file}`);
  });

  it('refuses a misspelt db.dates', async () => {
    await expect(openApp('sqlite::memory:', { db: { dates: 'txt' } })).rejects.toThrow(/db\.dates.*"text"/);
  });

  it('names a value that SQLite cannot store', async () => {
    const { db } = await openApp(await sqliteUrl());
    for (const value of [{}, 2n ** 70n])
      await expect(sql`select ${value}`.execute(db)).rejects.toThrow('BELFRY_DB_VALUE');
  });
});
