import { Logger } from 'belfry';
import { sql } from 'kysely';
import Libsql from 'libsql';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { gate, openApp, sqliteUrl } from './databases.ts';

const HALF = JSON.stringify({ title: 'Hi 😀'.slice(0, 4) });
const REPLACED = expect.stringMatching(/^Hi \uFFFD+$/);

describe('text that SQLite makes into invalid UTF-8', () => {
  it.each([
    ['->>', sql`select ${HALF} ->> 'title' as text`],
    ['json_each', sql`select value as text from json_each(${HALF}); -- end`],
    [
      'JSON inside JSON',
      sql`with t as (select ${JSON.stringify({ doc: HALF })} ->> 'doc' as doc) select doc ->> 'title' as text from t`,
    ],
    ['printf', sql`select printf('%.4s', ${'Hi é'}) as text`],
    ['char', sql`select 'Hi ' || char(${0xd83d}) as text`],
    ['a long text', sql`select 'Hi ' || replace(hex(zeroblob(50)), '0', char(${0xdc00})) as text`],
    ['a cast', sql`select cast(${Buffer.from([72, 105, 32, 0x80])} as text) as text`],
  ])('is read with replacement characters: %s', async (_, query) => {
    expect((await query.execute((await openApp('sqlite::memory:')).db)).rows).toEqual([{ text: REPLACED }]);
  });

  it('is read from returning, a generated column, a view and a stored value, and the JSON stays as it is', async () => {
    const { db, texts } = await openApp(await sqliteUrl());
    await sql`create table docs (doc text, title text as (doc ->> 'title')); create view titles as select title from docs`.execute(
      db,
    );
    const whole = '{"title":"😀"}';
    const { rows } = await sql`insert into docs values (${HALF}), (${whole})
      returning coalesce(doc ->> ${'title'}, ',') again, * /* , */, 1 + 1;`.execute(db);
    expect(rows).toEqual([
      { again: REPLACED, doc: HALF, title: REPLACED, '1 + 1': 2 },
      { again: '😀', doc: whole, title: '😀', '1 + 1': 2 },
    ]);
    await sql`insert into notes (text) select title from titles`.execute(db);
    expect(await texts()).toEqual([REPLACED, '😀']);
  });
});

describe('the rewriting that guards against such text', () => {
  it.each([
    `select text from notes order by text desc`,
    `select text from notes order by length(text), id desc limit 2 offset 1`,
    `select distinct length(text) from notes order by 1 desc`,
    `select * from notes a join notes b on b.id = a.id + 1 order by a.id desc`,
    `select count(*), group_concat(text), 1.5, null, 'returning; é' as "a""b" from notes`,
    `select id from notes union all select '7' union all select 2.5 order by 1 desc`,
    `with recursive n (i) as (select 1 union all select i + 1 from n where i < 3) select i from n`,
    `values (1, 'é'), (2, '')`,
    `select json_object('text', text) as object, json('false') as no, '0.5' as half from notes`,
    `select 9223372036854775807 as top, -9007199254740993 as low, 0 as zero, null as none, char(1, 10, 34, 92) as odd`,
    `select 0.1 + 0.2 as sum, 0.5 as half, 1e308 * 10 as huge`,
    `select text from notes where id < 0`,
    `select ${Array.from({ length: 130 }, (_, n) => `${n} as n${n}`).join()}`,
    `select rowid, notes.text, row_number() over (order by text) as place from notes`,
    `update notes set text = text where id > 1 returning id, notes.text, (select max(id) from notes) as top`,
  ])('does not change the result of: %s', async (text) => {
    const url = await sqliteUrl();
    const { db, add } = await openApp(url);
    for (const note of ['b', 'é', 'aa', '\uFEFF😀']) await add(note);
    const direct = new Libsql(url.slice('sqlite:'.length));
    onTestFinished(() => direct.close());
    expect((await sql.raw(text).execute(db)).rows).toEqual(direct.prepare(text).all());
  });

  it('evaluates each expression once, and keeps bytes as bytes', async () => {
    const { db } = await openApp('sqlite::memory:');
    const { rows } =
      await sql`select iif(random() > 0, 'é', x'00ff') as value from json_each(${JSON.stringify(Array(50).fill(0))})`.execute(
        db,
      );
    for (const { value } of rows) expect(['é', Buffer.from([0, 255])]).toContainEqual(value);
  });

  it('reads each kind of value from one statement, in any order', async () => {
    const { db } = await openApp('sqlite::memory:');
    for (const value of ['a', 1, null, 0.1 + 0.2, 'é', Buffer.from([0, 255]), 2])
      expect((await sql`select ${value} as value`.execute(db)).rows).toEqual([{ value }]);
  });

  it('reads a result of many megabytes', async () => {
    const { db } = await openApp('sqlite::memory:');
    const { rows } = await sql`select hex(zeroblob(5000000)) as text`.execute(db);
    expect(rows.map(({ text }) => text.length)).toEqual([10_000_000]);
  });

  it('runs a statement with its new values after it has failed', async () => {
    const { db } = await openApp('sqlite::memory:');
    const read = async (text) => (await sql`select json(${text}) as json`.execute(db)).rows[0].json;
    expect(await read('[1]')).toBe('[1]');
    await expect(read('{')).rejects.toThrow('malformed JSON');
    expect([await read('[2]'), await read('[3]')]).toEqual(['[2]', '[3]']);
  });

  it('gives each of more statements than it keeps prepared its own result', async () => {
    const { db } = await openApp('sqlite::memory:');
    for (const n of Array.from({ length: 900 }, (_, index) => (index >> 1) % 250))
      expect((await sql.raw(`select ${n} as n`).execute(db)).rows).toEqual([{ n }]);
  });

  it('sees the columns that another instance has changed', async () => {
    const url = await sqliteUrl();
    const [{ db, add }, other] = [await openApp(url), await openApp(url)];
    await add('a');
    const read = async () => [
      ...(await db.selectFrom('notes').selectAll().execute()),
      ...(await db.updateTable('notes').set({ id: 1 }).returningAll().execute()),
    ];
    expect(await read()).toEqual(Array(2).fill({ id: 1, text: 'a' }));
    await sql`alter table notes rename text to body; alter table notes add likes default 0`.execute(other.db);
    expect(await read()).toEqual(Array(2).fill({ id: 1, body: 'a', likes: 0 }));
  });
});

it("warns once of SQL that writes SQLite's own timestamps", async () => {
  const warn = vi.spyOn(Logger.prototype, 'warn');
  onTestFinished(() => warn.mockRestore());
  const { db } = await openApp('sqlite::memory:');
  await sql`select 'current_timestamp', ${db.now}`.execute(db);
  expect(warn).not.toHaveBeenCalled();
  await sql`create table visits (at timestamptz default current_timestamp)`.execute(db);
  await sql`select current_timestamp`.execute(db);
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/^BELFRY_DB_TIMESTAMP_FORMAT.*visits.*\n.*db\.now/)]]);
});

describe('readiness on SQLite', () => {
  it('fails while the file is full, and reads go on', async () => {
    const { app, db, add, texts, transaction } = await openApp(await sqliteUrl());
    const ready = async () => (await app.inject('/health/ready')).statusCode;
    await add('a');
    await sql`pragma max_page_count = 1`.execute(db);
    const text = 'x'.repeat(50_000);
    const writes = [
      () => add(text),
      () => transaction(() => add(text)),
      () => db.insertInto('notes').values({ text }).returning('id').execute(),
    ];
    for (const write of writes)
      await expect(write()).rejects.toMatchObject({ status: 503, cause: { code: 'BELFRY_DB_NOT_WRITABLE' } });
    expect([await ready(), await ready(), await texts()]).toEqual([503, 503, ['a']]);
    await sql`pragma max_page_count = 100000`.execute(db);
    expect([await ready(), await ready()]).toEqual([200, 200]);
    expect((await db.introspection.getTables()).map(({ name }) => name)).toEqual(['belfry_migrations', 'notes']);
  });

  it('fails before any write has been refused', async () => {
    const { app, db } = await openApp(await sqliteUrl());
    await sql`pragma query_only = on`.execute(db);
    expect((await app.inject('/health/ready')).statusCode).toBe(503);
  });

  it('passes during a long transaction, and keeps the user version', async () => {
    const { app, db, transaction } = await openApp(await sqliteUrl());
    await sql`pragma user_version = 7`.execute(db);
    const [begun, end] = [gate(), gate()];
    const open = transaction(() => (begun.open(), end));
    await begun;
    expect((await app.inject('/health/ready')).statusCode).toBe(200);
    end.open();
    await open;
    expect((await app.inject('/health/ready')).statusCode).toBe(200);
    expect((await sql`pragma user_version`.execute(db)).rows).toEqual([{ user_version: 7 }]);
  });
});
