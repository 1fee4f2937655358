import { setTimeout as sleep } from 'node:timers/promises';
import { Logger } from 'belfry';
import { Database } from 'belfry/db';
import { sql } from 'kysely';
import { expect, it, onTestFinished, vi } from 'vitest';
import { describeDatabases, NOTES, openApp, sqliteUrl } from './databases.ts';
import { runCommand } from './run-command.ts';

const note = (text) => ({
  up: (db) => db.insertInto('notes').values({ text }).execute(),
  down: (db) => db.deleteFrom('notes').where('text', '=', text).execute(),
});
const moduleWith = (name, migrations, more) => ({
  name,
  getConfig: () => ({ db: { migrations: { [name]: migrations } } }),
  ...more,
});
const notes = moduleWith('notes', NOTES);

it('skips a draft and warns of it, and runs it once it is complete', async () => {
  const url = await sqliteUrl();
  const modulesWith = (draft) => [notes, moduleWith('blog', { a: { ...note('a'), draft }, b: note('b') })];
  const warn = vi.spyOn(Logger.prototype, 'warn');
  onTestFinished(() => warn.mockRestore());
  expect(await (await openApp(url, { modules: modulesWith(true) })).texts()).toEqual(['b']);
  expect(warn).toHaveBeenCalledWith(expect.stringContaining('draft (blog: a)'));
  expect(await (await openApp(url, { modules: modulesWith(undefined) })).texts()).toEqual(['b', 'a']);
  await expect(openApp(url, { modules: modulesWith('yes') })).rejects.toThrow('"draft" is true or false');
});

describeDatabases('migrations', (newUrl, kind) => {
  it('run in module order and then as written, once each, before any onBootstrap', async () => {
    const url = await newUrl();
    let seen;
    const onBootstrap = async (e) => (seen = await e.services.get(Database).selectFrom('notes').selectAll().execute());
    const blog = moduleWith('blog', { z: note('blog z'), a: note('blog a') }, { dependencies: [notes], onBootstrap });
    await openApp(url, { modules: [blog] });
    expect(seen).toHaveLength(2);
    const { texts } = await openApp(url, { modules: [moduleWith('shop', { a: note('shop a') }), blog] });
    expect(await texts()).toEqual(['blog z', 'blog a', 'shop a']);
  });

  it('keep nothing of one that fails, and everything before it', async () => {
    const url = await newUrl();
    // MariaDB cannot roll back a change to the schema.
    const change =
      kind === 'mariadb'
        ? (db) => db.insertInto('notes').values({ text: '2' }).execute()
        : (db) => sql`create table tags (id integer)`.execute(db);
    const second = (end) => ({ up: (db) => change(db).then(end) });
    const open = (end) =>
      openApp(url, { modules: [notes, moduleWith('blog', { first: note('1'), second: second(end) })] });
    await expect(open(() => Promise.reject(new Error('oops')))).rejects.toThrow('"second" of blog failed: oops');
    expect(await (await open()).texts()).toEqual(kind === 'mariadb' ? ['1', '2'] : ['1']);
  });

  it('run once when instances start together, however long they take', async () => {
    const url = await newUrl();
    let runs = 0;
    const slow = moduleWith('blog', { slow: { up: () => sleep(1300, runs++) }, next: note('once') });
    const instances = await Promise.all(
      [1, 2, 3].map(() => openApp(url, { modules: [notes, slow], db: { waitMs: 1000 } })),
    );
    expect([runs, await instances[2].texts()]).toEqual([1, ['once']]);
  });

  it('run once without a transaction if they ask to, also when instances start together', async () => {
    const url = await newUrl();
    const statement = {
      sqlite: 'vacuum',
      postgres: 'create index concurrently by_text on notes (text)',
      mariadb: 'optimize table notes',
    }[kind];
    const seen = [];
    const up = async (db) => {
      seen.push(db.isTransaction);
      await sleep(300);
      await sql.raw(statement).execute(db);
    };
    const blog = moduleWith('blog', { index: { transaction: false, up }, next: note('once') });
    const instances = await Promise.all(
      [1, 2, 3].map(() => openApp(url, { modules: [notes, blog], db: { poolSize: 1 } })),
    );
    expect([seen, await instances[2].texts()]).toEqual([[false], ['once']]);
  });

  it('say that part may remain of one that fails without a transaction, and keep its record as it was', async () => {
    const url = await newUrl();
    const fail = () => Promise.reject(new Error('oops'));
    const open = (up) =>
      openApp(url, { modules: [notes, moduleWith('blog', { a: { transaction: false, up, down: fail } })] });
    await expect(open((db) => note('1').up(db).then(fail))).rejects.toThrow(/oops\n.*part of it may remain/);
    const { app, texts } = await open(note('2').up);
    await expect(runCommand(app, 'migrate', { options: { down: 'blog' } })).rejects.toThrow('oops');
    await open(note('3').up);
    expect(await texts()).toEqual(['1', '2']);
  });

  it('are run, listed and undone by the command', async () => {
    const blog = moduleWith('blog', { first: { up() {} }, second: note('2') });
    const { app, texts } = await openApp(await newUrl(), { modules: [notes, blog], db: { migrateOnBoot: false } });
    const migrate = async (options) => (await runCommand(app, 'migrate', { options })).lines;
    await expect(texts()).rejects.toThrow('notes');
    expect(await migrate()).toEqual([
      'Migrated notes: create-notes',
      'Migrated blog: first',
      'Migrated blog: second',
      'The database is up to date.',
    ]);
    expect([await migrate({ down: 'blog' }), await texts()]).toEqual([['Undid blog: second'], []]);
    expect((await migrate({ status: true })).map((line) => line.startsWith('pending'))).toEqual([false, false, true]);
    await expect(migrate({ down: 'blog' })).rejects.toThrow('"first" of blog has no "down"');
    await expect(migrate({ down: 'blgo' })).rejects.toThrow(/No module "blgo".*\nDid you mean "blog"/);
  });
});

it.each([
  ['development', ['Migrations are pending (blog: first). Run: belfry migrate']],
  ['test', []],
])('warns of pending migrations at boot only in development: %s', async (environment, expected) => {
  const url = await sqliteUrl();
  await openApp(url, { modules: [notes] });
  vi.stubEnv('NODE_ENV', environment);
  const warn = vi.spyOn(Logger.prototype, 'warn');
  onTestFinished(() => {
    vi.unstubAllEnvs();
    warn.mockRestore();
  });
  await openApp(url, { modules: [notes, moduleWith('blog', { first: note('1') })], db: { migrateOnBoot: false } });
  expect(warn.mock.calls.flat()).toEqual(expected);
});

it('rebuilds a SQLite table without losing the rows that refer to it, but leaves no orphan', async () => {
  const url = await sqliteUrl();
  const run = (...statements) => ({
    async up(db) {
      for (const statement of statements) await sql.raw(statement).execute(db);
    },
  });
  const migrations = {
    note: note('a'),
    tags: run(
      'create table tags (note integer references notes (id) on delete cascade)',
      'insert into tags values (1)',
    ),
    rebuild: run(
      'create table n (id integer primary key)',
      'insert into n select id from notes',
      'drop table notes',
      'alter table n rename to notes',
    ),
  };
  const { db } = await openApp(url, { modules: [notes, moduleWith('blog', migrations)] });
  expect(await db.selectFrom('tags').selectAll().execute()).toEqual([{ note: 1 }]);
  const orphan = moduleWith('blog', { orphan: run('delete from notes') });
  await expect(openApp(url, { modules: [orphan] })).rejects.toThrow('a row of "tags" refers to');
});

it('refuses a migration without "up" at boot', async () => {
  await expect(openApp('sqlite::memory:', { modules: [moduleWith('blog', { a: { upp() {} } })] })).rejects.toThrow(
    'db.migrations.blog.a',
  );
});

it('refuses a "transaction" that is not a boolean at boot', async () => {
  const blog = moduleWith('blog', { a: { up() {}, transaction: 'false' } });
  await expect(openApp('sqlite::memory:', { modules: [blog] })).rejects.toThrow('"transaction" is true or false');
});
