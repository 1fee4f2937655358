import { Database } from 'belfry/db';
import { DevtoolsModule } from 'belfry/devtools';
import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { describeDatabases, openApp } from '../db/databases.ts';
import { BROWSER, textOf } from './page-text.ts';

beforeEach(() => void vi.stubEnv('NODE_ENV', 'development'));
afterEach(() => void vi.unstubAllEnvs());

async function timelines(app) {
  const links = (await app.inject('/_belfry')).body.match(/\/_belfry\/requests\/\w+/g);
  return Promise.all(links.map(async (link) => textOf((await app.inject(link)).body).replaceAll(/["`]/g, '')));
}

describeDatabases('devtools', (newUrl) => {
  const open = async (action, listeners = []) =>
    openApp(await newUrl(), {
      modules: [DevtoolsModule],
      listeners,
      action: async (e) => (await action(e.services.get(Database), e), 'ok'),
    });

  it('shows each query with its time inside its listener, and no parameter', async () => {
    const count = async (e) => {
      await e.services.get(Database).selectFrom('notes').select('id').execute();
    };
    const { app } = await open(
      (db) => db.transaction().execute(() => db.insertInto('notes').values({ text: 'hunter2' }).execute()),
      [{ event: 'finish', name: 'notes.count', listener: count }],
    );
    await app.inject('/');
    const [text] = await timelines(app);
    expect(text).toMatch(/Queries 2 in [\d.]+ ms/);
    expect(text).toMatch(
      /belfry.action answered belfry \S+ [\d.]+ ms insert into notes \(text\) values \S+ 1 row [\d.]+ ms/,
    );
    expect(text).toMatch(/notes.count \D+:\d+ [\d.]+ ms select id from notes 1 row [\d.]+ ms/);
    expect(text).not.toContain('hunter2');
  });

  it('keeps the queries of overlapping requests apart', async () => {
    const { app } = await open(async (db, e) => {
      for (let n = 0; n < Number(e.request.query.n); n++) await db.selectFrom('notes').selectAll().execute();
    });
    await Promise.all([2, 3, 4].map((n) => app.inject(`/?n=${n}`)));
    for (const text of await timelines(app))
      expect(text.match(/select \* from notes/g)).toHaveLength(Number(/n=(\d)/.exec(text)[1]));
  });

  it('leaves a controlled transaction and its savepoints working', async () => {
    const { db, texts } = await open(() => {});
    const transaction = await db.startTransaction().execute();
    await transaction.insertInto('notes').values({ text: 'kept' }).execute();
    const inner = await transaction.savepoint('inner_work').execute();
    await inner.insertInto('notes').values({ text: 'undone' }).execute();
    await inner.rollbackToSavepoint('inner_work').execute();
    await transaction.commit().execute();
    expect(await texts()).toEqual(['kept']);
  });

  it.each([
    ['table', (db) => db.selectFrom('tickets').selectAll().execute()],
    ['column', (db) => db.insertInto('notes').values({ due: 1 }).execute()],
  ])('says to migrate if a %s is missing', async (kind, query) => {
    const { app } = await open(query);
    const { body } = await app.inject({ url: '/', headers: BROWSER });
    expect(textOf(body)).toContain(`does not have this ${kind}. Run "belfry migrate"`);
  });
});
