import { resolve } from 'node:path';
import type { Dialect } from 'kysely';
import { Application, BelfryError, Logger, type ServiceManager } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';
import type { Database } from './database.ts';
import { queryObserverOf } from './query-observer.ts';
import { Transactions } from './transactions/transactions.ts';

export const DEFAULT_POOL_SIZE = 10;
export const DEFAULT_WAIT_MS = 5000;

/** Loads Kysely and the driver, and connects. Only this file loads the files that import those optional packages. */
export async function openDatabase(services: ServiceManager): Promise<Database> {
  await loadPeer('kysely', 'belfry/db', () => import('kysely'));
  const { AmbientDatabase } = await import('./ambient-database.ts');
  const dialect = await chooseDialect(services);
  const driver = dialect.createDriver();
  await driver.init();
  const observer = queryObserverOf(services.get(Application));
  return new AmbientDatabase({ dialect, driver, transactions: services.get(Transactions), observer });
}

export function defaultUrl({ dataDir }: Application): string {
  return process.env.DATABASE_URL || `sqlite:${resolve(dataDir, 'app.sqlite')}`;
}

async function chooseDialect(services: ServiceManager): Promise<Dialect> {
  const application = services.get(Application);
  const { dialect, url: configured, poolSize, waitMs, dates, prepare } = application.config.db ?? {};
  if (dialect) return typeof dialect === 'function' ? dialect(services) : dialect;

  const url = configured || defaultUrl(application);
  const transactions = services.get(Transactions);
  const options = {
    url,
    poolSize: poolSize ?? DEFAULT_POOL_SIZE,
    waitMs: waitMs ?? DEFAULT_WAIT_MS,
    textDates: dates === 'text',
    prepare: prepare ?? true,
    hasRequestTimedOut: () => transactions.hasRequestTimedOut(),
  };
  if (/^postgres(ql)?:\/\//i.test(url)) {
    const { postgresDialect } = await loadPeer('pg', 'PostgreSQL', () => import('./drivers/postgres-driver.ts'));
    return postgresDialect(options);
  }
  if (/^(mysql|mariadb):\/\//i.test(url)) {
    const { mysqlDialect } = await loadPeer('mysql2', 'MySQL', () => import('./drivers/mysql-driver.ts'));
    return mysqlDialect(options);
  }
  const file = /^sqlite:(?:\/\/)?(.+)$/is.exec(url)?.[1];
  if (file !== undefined) {
    const { sqliteDialect } = await loadPeer('libsql', 'SQLite', () => import('./drivers/sqlite-driver.ts'));
    return sqliteDialect({
      ...options,
      file: file === ':memory:' ? file : resolve(application.root, file),
      onSqliteTimestamp: timestampWarning(services),
    });
  }
  // The URL may hold a password, so it is not shown.
  throw new BelfryError(
    'BELFRY_DB_URL',
    `${configured ? 'db.url' : 'DATABASE_URL'} names no database that is built in.`,
    {
      hint: 'Write postgres://user:password@host/name, mysql://user:password@host/name or sqlite:<file>. For another database, set db.dialect.',
    },
  );
}

/** Returns a function that warns once. Belfry does not change the SQL, since stored rows may have SQLite's format. */
function timestampWarning(services: ServiceManager): (sql: string) => void {
  let hasWarned = false;
  return (sql) => {
    if (hasWarned) return;
    hasWarned = true;
    const problem = `SQLite writes the current time as "2030-01-31 12:00:00", which compares wrongly with a Date, in: ${sql.slice(0, 200)}`;
    const hint = 'Use db.now in place of current_timestamp.';
    services.get(Logger).warn(new BelfryError('BELFRY_DB_TIMESTAMP_FORMAT', problem, { hint }).message);
  };
}
