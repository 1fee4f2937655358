import { resolve } from 'node:path';
import type { Dialect } from 'kysely';
import { Application, BelfryError, type ServiceManager } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';
import type { Database } from './database.ts';
import { Transactions } from './transactions/transactions.ts';

const DEFAULT_POOL_SIZE = 10;
const DEFAULT_WAIT_MS = 5000;

/** Loads Kysely and the driver, and connects. Only this file loads the files that import those optional packages. */
export async function openDatabase(services: ServiceManager): Promise<Database> {
  await loadPeer('kysely', 'belfry/db', () => import('kysely'));
  const { AmbientDatabase } = await import('./ambient-database.ts');
  const dialect = await chooseDialect(services);
  const driver = dialect.createDriver();
  await driver.init();
  return new AmbientDatabase({ dialect, driver, transactions: services.get(Transactions) });
}

async function chooseDialect(services: ServiceManager): Promise<Dialect> {
  const application = services.get(Application);
  const { dialect, url: configured, poolSize, waitMs } = application.config.db ?? {};
  if (dialect) return typeof dialect === 'function' ? dialect(services) : dialect;

  const url = configured || process.env.DATABASE_URL || `sqlite:${resolve(application.dataDir, 'app.sqlite')}`;
  if (/^postgres(ql)?:\/\//i.test(url)) {
    const { postgresDialect } = await loadPeer('pg', 'PostgreSQL', () => import('./drivers/postgres-driver.ts'));
    return postgresDialect({ url, poolSize: poolSize ?? DEFAULT_POOL_SIZE, waitMs: waitMs ?? DEFAULT_WAIT_MS });
  }
  const file = /^sqlite:(?:\/\/)?(.+)$/is.exec(url)?.[1];
  if (file !== undefined) {
    const { sqliteDialect } = await loadPeer('libsql', 'SQLite', () => import('./drivers/sqlite-driver.ts'));
    return sqliteDialect(file === ':memory:' ? file : resolve(application.root, file), waitMs ?? DEFAULT_WAIT_MS);
  }
  // The URL may hold a password, so it is not shown.
  throw new BelfryError(
    'BELFRY_DB_URL',
    `${configured ? 'db.url' : 'DATABASE_URL'} names no database that is built in.`,
    {
      hint: 'Write postgres://user:password@host/name or sqlite:<file>. For another database, set db.dialect.',
    },
  );
}
