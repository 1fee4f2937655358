import type { Dialect } from 'kysely';
import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import {
  Application,
  type Config,
  type ConfigShape,
  Logger,
  Loop,
  type Module,
  type MvcEvent,
  type ServiceManager,
} from '../../index.ts';
import type { AmbientDatabase } from './ambient-database.ts';
import { Database, type Migration } from './database.ts';
import { MigrateCommand } from './migrate-command.ts';
import { Migrator } from './migrator.ts';
import { DEFAULT_POOL_SIZE, DEFAULT_WAIT_MS, defaultUrl, openDatabase } from './open-database.ts';
import { SCOPE_PROVIDER, Transactions } from './transactions/transactions.ts';

declare module '../../index.ts' {
  interface Config {
    db?: {
      /** `postgres://…`, `mysql://…`, `sqlite:<file>` or `sqlite::memory:`. The default is `DATABASE_URL`, or else `app.sqlite` in the data folder. */
      url?: string;
      /** Any Kysely dialect, or a function that returns one. It is used instead of `url`. */
      dialect?: Dialect | ((services: ServiceManager) => Dialect | Promise<Dialect>);
      /** By module name, then by migration name, in the order in which they run. */
      migrations?: Record<string, Record<string, Migration>>;
      /** Whether pending migrations run at boot, before any `onBootstrap`. The default is `false`. */
      migrateOnBoot?: boolean;
      /** The maximum number of connections to PostgreSQL or MySQL. The default is 10. */
      poolSize?: number;
      /** How long a query waits for a free connection, or for SQLite's write lock. The default is 5000. */
      waitMs?: number;
      /** With `'text'`, a `date` column is read as `YYYY-MM-DD`, and no date depends on the process's time zone. */
      dates?: 'text';
      /** Whether repeated selects are kept as prepared statements on PostgreSQL. The default is `true`. */
      prepare?: boolean;
    };
  }
}

/** Provides the service `Database`, the command `migrate` and the readiness check `db`. */
export class DbModule implements Module {
  readonly name: string = 'belfry/db';
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    db: {
      url: 'string',
      dialect: (value) =>
        typeof value === 'function' ||
        typeof (value as Partial<Dialect>).createDriver === 'function' ||
        'a Kysely dialect, or a function that makes one',
      migrations: { '*': { '*': checkMigration } },
      migrateOnBoot: 'boolean',
      poolSize: 'count',
      waitMs: 'count',
      dates: (value) => value === 'text' || '"text"',
      prepare: 'boolean',
    },
  };

  /** @internal */
  [CONFIG_DEFAULTS](application: Application): Config {
    const connection = {
      url: defaultUrl(application),
      poolSize: DEFAULT_POOL_SIZE,
      waitMs: DEFAULT_WAIT_MS,
      prepare: true,
    };
    return { db: { ...(!application.config.db?.dialect && connection), migrateOnBoot: false } };
  }

  getConfig(): Config {
    return {
      serviceManager: {
        providers: [
          SCOPE_PROVIDER,
          { token: Transactions, useFactory: (services) => new Transactions(services.get(Application)) },
          { token: Database, useFactory: async (services) => openDatabase(services) },
          { token: Migrator, useFactory: (services) => new Migrator(services) },
        ],
        delegators: [{ token: Loop, wrap: (loop, services) => loopOutsideTransactions(loop as Loop, services) }],
      },
      listeners: [
        { event: 'bootstrap', name: 'belfry.db.migrate', priority: 10000, listener: migrateOnBoot },
        {
          event: 'runtime.error',
          name: 'belfry.db.note-error',
          priority: 9999,
          listener: ({ application }: MvcEvent) => application.services.get(Transactions).noteReportedError(),
        },
      ],
      health: { checks: { db: checkDatabase } },
      commands: {
        migrate: {
          description: 'run the pending database migrations',
          options: {
            '--status': 'list the migrations, and run none',
            '--down <module>': "undo that module's latest migration",
          },
          handler: MigrateCommand,
        },
      },
    };
  }
}

async function migrateOnBoot({ application, services }: MvcEvent): Promise<void> {
  for (const draft of services.get(Migrator).drafts)
    services.get(Logger).warn(`A migration is a draft (${draft}). It runs when you remove "draft: true".`);
  if (application.config.db?.migrateOnBoot) return services.get(Migrator).up();
  if (!application.development) return;
  // Without this warning, a developer who forgot to migrate would see only "no such table".
  const pending = (await services.get(Migrator).status()).filter(
    ({ appliedAt, migration }) => appliedAt === undefined && migration.draft !== true,
  );
  const names = pending.map(({ module, name }) => `${module}: ${name}`).join(', ');
  if (pending.length > 0) services.get(Logger).warn(`Migrations are pending (${names}). Run: belfry migrate`);
}

function checkMigration(value: unknown): true | string {
  const { up, transaction = true, draft = false } = value as Partial<Migration>;
  if (typeof up !== 'function') return 'a map with a function "up"';
  if (typeof draft !== 'boolean') return 'a map whose "draft" is true or false';
  return typeof transaction === 'boolean' || 'a map whose "transaction" is true or false';
}

/** An application without migrations may use a read-only database on purpose, so it is not expected to write. */
async function checkDatabase(services: ServiceManager): Promise<void> {
  const db = services.get(Database) as AmbientDatabase;
  await db.selectNoFrom((select) => select.lit(1).as('one')).execute();
  await db.driver.checkWritable?.(services.get(Migrator).hasMigrations);
}

/** Starts `Loop` timers outside any transaction. A timer would otherwise inherit the transaction of its caller. */
function loopOutsideTransactions(loop: Loop, services: ServiceManager): Loop {
  const transactions = services.get(Transactions);
  const timers: Pick<Loop, 'nextTick' | 'after' | 'every'> = {
    nextTick: (callback) => transactions.outside(() => loop.nextTick(callback)),
    after: (ms, callback) => transactions.outside(() => loop.after(ms, callback)),
    every: (ms, callback) => transactions.outside(() => loop.every(ms, callback)),
  };
  return Object.assign(Object.create(loop) as Loop, timers);
}
