import { sql } from 'kysely';
import { expect, it, vi } from 'vitest';
import { openApp } from './databases.ts';

const SLEEPING = {
  postgres: sql`select 1 from pg_stat_activity where wait_event = 'PgSleep' and datname = current_database()`,
  mariadb: sql`select 1 from information_schema.processlist where state = 'User sleep' and db = database()`,
};
export const soon = (check) => vi.waitFor(check, { timeout: 15_000, interval: 25 });

/** `newUrls` returns two URLs of a new database: the application's, and a direct one. */
export function cancelsSlowQueries(kind, newUrls) {
  const slowQuery = kind === 'postgres' ? sql`select pg_sleep(100)` : sql`select sleep(100)`;

  it.each([true, false])(
    'cancels the query of a request that times out (in a transaction: %s)',
    async (inTransaction) => {
      const [url, directUrl] = await newUrls();
      const observer = await openApp(directUrl);
      const work = () => add('slow').then(() => slowQuery.execute(db));
      const { app, db, add, texts, transaction } = await openApp(url, {
        action: () => (inTransaction ? transaction(work) : work()),
        limits: { requestMs: 1000 },
        db: { poolSize: 1 },
      });
      const sleeping = async () => (await SLEEPING[kind].execute(observer.db)).rows;
      const response = app.inject('/').then(({ statusCode }) => statusCode);
      await soon(async () => expect(await sleeping()).toHaveLength(1));
      expect(await response).toBe(503);
      await soon(async () => expect(await sleeping()).toEqual([]));
      // This insert would wait for the lock on the unique index.
      if (inTransaction) await add('slow');
      expect(await texts()).toEqual(['slow']);
    },
  );
}
