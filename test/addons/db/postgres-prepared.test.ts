import { sql } from 'kysely';
import { afterAll, afterEach, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { startPgbouncer } from '../../support/pgbouncer.ts';
import { startPostgres } from '../../support/postgres.ts';
import { describeWith } from '../../support/requirements.ts';
import { openApp } from './databases.ts';

describeWith('postgres', 'prepared statements on PostgreSQL', () => {
  let postgres;
  beforeAll(async () => void (postgres = await startPostgres()));
  afterAll(() => postgres?.close());
  // The clock stands still, so that a busy machine makes no statement old or slow.
  beforeEach(() => void vi.useFakeTimers({ toFake: ['performance'] }));
  afterEach(() => void vi.useRealTimers());

  /** An application with one connection. `migrate` runs SQL in another instance. */
  async function open({ through = async (url) => url, ...settings } = {}) {
    const url = await postgres.createDatabase();
    const other = await openApp(url);
    await other.add('a');
    const { db, transaction } = await openApp(await through(url), { db: { poolSize: 1, ...settings } });
    const rows = async (query) => (await query.execute(db)).rows;
    return {
      db,
      rows,
      transaction,
      migrate: (text) => sql.raw(text).execute(other.db),
      prepared: () => rows(sql`select name, statement from pg_prepared_statements`),
      async repeat(query, times = 4) {
        for (let run = 1; run < times; run++) await rows(query);
        return rows(query);
      },
    };
  }
  const byId = (id) => sql`select * from notes where id = ${id}`;

  it('prepares a select only once it is repeated, and then reuses the statement', async () => {
    const { rows, repeat, prepared } = await open();
    await rows(byId(1));
    expect(await prepared()).toEqual([]);
    expect(await repeat(byId(1))).toEqual([{ id: 1, text: 'a' }]);
    const before = await prepared();
    expect(before).toMatchObject([{ statement: 'select * from notes where id = $1' }]);
    expect([await rows(byId(2)), await rows(byId(null)), await prepared()]).toEqual([[], [], before]);
    await rows(sql`select ${2}::int`);
    expect(await prepared()).toEqual(before);
  });

  it('reads and writes values as an unprepared query does', async () => {
    const { rows, repeat, prepared } = await open({ dates: 'text' });
    const id = crypto.randomUUID();
    const query = sql`select ${2n ** 60n}::bigint as big, ${false}::boolean as flag, ${id}::uuid as id, count(*), date '2030-01-31' as day`;
    const expected = [{ big: String(2n ** 60n), flag: false, id, count: 1, day: '2030-01-31' }];
    expect([await rows(query), await repeat(query)]).toEqual([expected, expected]);
    expect(await prepared()).toHaveLength(1);
  });

  it('prepares nothing with db.prepare off', async () => {
    const { repeat, prepared } = await open({ prepare: false });
    await repeat(byId(1));
    expect(await prepared()).toEqual([]);
  });

  it('prepares no write, no relative time, and nothing in a transaction', async () => {
    const { rows, repeat, prepared, transaction } = await open();
    await repeat(sql`update notes set text = 'b' where id = ${1} returning id`);
    await repeat(sql`select 'now'::timestamptz from notes where id = ${1}`);
    await transaction(() => repeat(byId(1)));
    await rows(sql`begin`);
    await repeat(byId(1));
    await rows(sql`commit`);
    expect(await prepared()).toEqual([]);
  });

  it('keeps at most 100 statements, and replaces an old one', async () => {
    const { rows, repeat, prepared } = await open();
    for (let n = 0; n < 110; n++) await repeat(sql`select ${sql.lit(n)} + ${1}`, 2);
    await repeat(byId(1));
    const names = async () => (await prepared()).filter(({ statement }) => statement.includes('notes'));
    const [before] = await names();
    vi.advanceTimersByTime(10_000);
    await rows(byId(1));
    expect(await names()).toEqual([{ ...before, name: expect.not.stringContaining(before.name) }]);
    expect(await prepared()).toHaveLength(100);
  });

  it('plans for the values again after a slow run', async () => {
    const { rows, repeat } = await open();
    const plans = sql`select generic_plans > 0 as generic from pg_prepared_statements`;
    await repeat(byId(1), 10);
    expect(await rows(plans)).toEqual([{ generic: true }]);
    let now = performance.now();
    const clock = vi.spyOn(performance, 'now').mockImplementation(() => (now += 101));
    await rows(byId(1));
    clock.mockRestore();
    await rows(byId(1));
    expect(await rows(plans)).toEqual([{ generic: false }]);
  });

  it.each([
    ['add column done boolean default true', { id: 1, text: 'a', done: true }],
    ['drop column text', { id: 1 }],
    ['rename column text to body', { id: 1, body: 'a' }],
    ['alter column text type integer using 7', { id: 1, text: 7 }],
  ])('returns the new columns after "%s"', async (change, row) => {
    const { rows, repeat, migrate, prepared } = await open();
    await repeat(byId(1));
    await migrate(`alter table notes ${change}`);
    expect([await rows(byId(1)), await repeat(byId(1))]).toEqual([[row], [row]]);
    expect(await prepared()).toHaveLength(1);
  });

  it.each([
    ['integer', 1, 'bigint', 2 ** 40],
    ['integer', 1, 'numeric', 1.5],
    ['integer', 1, 'text', '01'],
    ['uuid', crypto.randomUUID(), 'text', 'b'],
    ['date', '2030-01-31', 'timestamp', '2030-01-31 12:00'],
    ['real', 1, 'double precision', 0.1],
    ['text', 'a', 'char(3)', 'b '],
  ])('finds the row after a column of the type %s (%s) has become %s', async (from, first, to, second) => {
    const { rows, repeat, migrate } = await open();
    const find = (value) => sql`select id from notes where code = ${value}`;
    await migrate(`alter table notes add column code ${from} default '${first}'`);
    expect(await repeat(find(first))).toEqual([{ id: 1 }]);
    await migrate(`alter table notes alter code drop default, alter code type ${to} using '${second}'`);
    expect(await rows(find(second))).toEqual([{ id: 1 }]);
  });

  it.each(['0A000', '22003', '26000', '42P05'])('does not repeat a select that raises %s as it runs', async (code) => {
    const { rows, repeat, migrate, prepared } = await open();
    await migrate(`create sequence runs; create function count_run(fails boolean) returns void language plpgsql as $$
      begin perform nextval('runs'); if fails then raise sqlstate '${code}'; end if; end $$`);
    await repeat(sql`select count_run(${false})`, 4);
    expect(await prepared()).toHaveLength(1);
    await expect(rows(sql`select count_run(${true})`)).rejects.toMatchObject({ code });
    expect(await rows(sql`select last_value from runs`)).toEqual([{ last_value: 5 }]);
  });

  it('reports a bad value and a dropped table as an unprepared query does', async () => {
    const { rows, repeat, migrate } = await open();
    await repeat(byId(1));
    for (const _ of [1, 2]) await expect(rows(byId('one'))).rejects.toMatchObject({ code: '22P02' });
    expect(await repeat(byId(1))).toHaveLength(1);
    await migrate('drop table notes');
    for (const _ of [1, 2]) await expect(rows(byId(1))).rejects.toMatchObject({ code: '42P01' });
  });

  it('stops preparing once a statement has disappeared', async () => {
    const { rows, repeat, prepared } = await open();
    await repeat(byId(1));
    await rows(sql`discard all`);
    expect([await repeat(byId(1)), await prepared()]).toEqual([[{ id: 1, text: 'a' }], []]);
  });

  describeWith('pgbouncer', 'behind PgBouncer', () => {
    it('prepares nothing, and follows a migration', async () => {
      const through = (url) => startPgbouncer(url, { default_pool_size: 1 });
      const { repeat, migrate, prepared } = await open({ through, poolSize: 4 });
      const together = () => Promise.all([1, 2, 3, 4].map(() => repeat(byId(1))));
      expect(await together()).toEqual(Array(4).fill([{ id: 1, text: 'a' }]));
      await migrate('alter table notes add column done boolean, alter column text type integer using 7');
      expect(await together()).toEqual(Array(4).fill([{ id: 1, text: 7, done: null }]));
      expect(await prepared()).toEqual([]);
    });
  });
});
