import { join } from 'node:path';
import { AbstractActionController, Application } from 'belfry';
import { Database, DbModule } from 'belfry/db';
import { MysqlAdapter } from 'kysely';
import { afterAll, beforeAll, describe, onTestFinished } from 'vitest';
import { startMariadb } from '../../support/mariadb.ts';
import { startPostgres } from '../../support/postgres.ts';
import { describeWith } from '../../support/requirements.ts';
import { tempFolder } from '../../support/temp-folder.ts';

export const sqliteUrl = async () => `sqlite:${join(tempFolder(), 'test.sqlite')}`;

/** Runs one suite on SQLite, PostgreSQL and MariaDB. `newUrl` returns an empty database. */
export function describeDatabases(title, body) {
  describe(`${title} on SQLite`, () => body(sqliteUrl, 'sqlite'));
  describeWith('postgres', `${title} on PostgreSQL`, () => {
    let postgres;
    beforeAll(async () => void (postgres = await startPostgres()));
    afterAll(() => postgres?.close());
    body(() => postgres.createDatabase(), 'postgres');
  });
  describeWith('mariadb', `${title} on MariaDB`, () => {
    let mariadb;
    beforeAll(async () => void (mariadb = await startMariadb()));
    afterAll(() => mariadb?.close());
    body(() => mariadb.createDatabase(), 'mariadb');
  });
}

export const NOTES = {
  'create-notes': {
    up: (db) =>
      db.schema
        .createTable('notes')
        .addColumn('id', 'integer', db.autoId)
        // MariaDB guards a unique `text` column with locks that make concurrent inserts deadlock.
        .addColumn('text', db.getExecutor().adapter instanceof MysqlAdapter ? 'varchar(255)' : 'text', (column) =>
          column.unique(),
        )
        .execute(),
    down: (db) => db.schema.dropTable('notes').execute(),
  },
};

/** A migrated application with a table of notes. `action` answers `/`, and `errors` is what `runtime.error` has heard. */
export async function openApp(url, { action = () => 'ok', modules = [], listeners = [], db: more, ...config } = {}) {
  class PageController extends AbstractActionController {
    indexAction(e) {
      return action(e);
    }
  }
  const errors = [];
  const app = await Application.init({
    modules: [DbModule, ...modules],
    listeners: [{ event: 'runtime.error', listener: (e) => void errors.push(e.params.error) }, ...listeners],
    logger: false,
    config: {
      router: {
        routes: {
          home: { type: 'literal', options: { route: '/', defaults: { controller: PageController, action: 'index' } } },
        },
      },
      shutdown: { signals: false },
      db: { url, migrateOnBoot: true, migrations: { notes: NOTES }, ...more },
      ...config,
    },
  });
  onTestFinished(() => app.close());
  const db = app.services.get(Database);
  return {
    app,
    db,
    errors,
    add: (text) => db.insertInto('notes').values({ text }).execute(),
    texts: async () => (await db.selectFrom('notes').select('text').orderBy('id').execute()).map(({ text }) => text),
    transaction: (work) => db.transaction().execute(work),
  };
}

/** A promise with its `open`. */
export function gate() {
  let open;
  return Object.assign(new Promise((resolve) => (open = resolve)), { open });
}
