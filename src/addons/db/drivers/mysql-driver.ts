import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type DatabaseConnection,
  type Dialect,
  MysqlAdapter,
  MysqlDriver,
  MysqlIntrospector,
  MysqlQueryCompiler,
} from 'kysely';
import type mysql from 'mysql2';
import { BelfryError, HttpError } from '../../../index.ts';
import { LOCK_RETRY_MS, RESPONSE_TIMEOUT_MS } from './database-server.ts';
import type { ExtendedDriver, ServerOptions, Settings } from './driver-contract.ts';
import { MysqlConnection } from './mysql-connection.ts';
import { destroyClient, invalidUrl, MysqlServer, socketOf } from './mysql-server.ts';

/** `current_timestamp` must be in UTC like a `Date`, and a write outside a transaction must commit. */
const SESSION_SETUP = "set time_zone = '+00:00', autocommit = 1";
const NO_SUCH_SAVEPOINT = 1305;
/** In seconds. It is the highest `wait_timeout` that every platform accepts. */
const LOCK_IDLE_TIMEOUT = 2_147_483;

export function mysqlDialect(options: ServerOptions): Dialect {
  return {
    createDriver: () => new PoolDriver(options),
    createAdapter: () => new ReturningAdapter(),
    createQueryCompiler: () => new MysqlQueryCompiler(),
    createIntrospector: (db) => new MysqlIntrospector(db),
  };
}

/** MariaDB has `returning` on insert and delete. With Kysely's adapter, such a query would silently drop its rows. */
class ReturningAdapter extends MysqlAdapter {
  override get supportsReturning(): boolean {
    return true;
  }
}

/** A pooled driver for MariaDB and MySQL. It inherits only `begin` and the savepoints from Kysely's driver. */
class PoolDriver extends MysqlDriver implements ExtendedDriver {
  readonly #options: ServerOptions;
  readonly #server: MysqlServer;
  readonly #pool: mysql.Pool;
  readonly #clients = new Set<mysql.Connection>();
  /** Connections that have run a migration. They are closed afterwards, because their settings have changed. */
  readonly #migrating = new WeakSet<MysqlConnection>();
  #isClosed = false;

  constructor(options: ServerOptions) {
    super({ pool: undefined as never });
    this.#options = options;
    try {
      this.#server = new MysqlServer(options);
      this.#pool = this.#server.createPool(options.poolSize);
    } catch (error) {
      throw invalidUrl(error);
    }
  }

  override async init(): Promise<void> {
    try {
      (await this.#takeFromPool()).release();
    } catch (cause) {
      await this.destroy();
      throw this.#server.unavailableAtBoot(cause);
    }
  }

  override async acquireConnection(): Promise<MysqlConnection> {
    if (this.#isClosed) throw new BelfryError('BELFRY_CLOSED', 'The database has been closed.');
    const client = await this.#takeFromPool().catch((cause) => Promise.reject(this.#server.unavailable(cause)));
    return this.#clients.has(client) ? new MysqlConnection(client, this.#server, this.#options) : this.#setUp(client);
  }

  override async beginTransaction(connection: MysqlConnection, settings: Settings): Promise<void> {
    if (settings.isMigration) {
      // DDL commits the transaction. With autocommit off, the statement after it begins the next one.
      this.#migrating.add(connection);
      await connection.query('set autocommit = 0');
    }
    await super.beginTransaction(connection, settings);
    connection.transaction = settings;
  }

  override commitTransaction(connection: MysqlConnection): Promise<void> {
    return connection.commit();
  }

  override rollbackTransaction(connection: MysqlConnection): Promise<void> {
    return connection.rollBack();
  }

  override async releaseSavepoint(...args: Parameters<MysqlDriver['releaseSavepoint']>): Promise<void> {
    await super.releaseSavepoint(...args).catch((error: mysql.QueryError) => {
      // DDL in a migration has already committed the savepoint's work.
      if (error.errno !== NO_SUCH_SAVEPOINT || !this.#migrating.has(args[0] as MysqlConnection)) throw error;
    });
  }

  override async releaseConnection(connection: DatabaseConnection): Promise<void> {
    const own = connection as MysqlConnection;
    own.release(!this.#migrating.has(own));
  }

  /** An extra connection holds a named lock, which no commit releases. Lock names are shared by the whole server. */
  async withMigrationLock<Result>(work: () => Promise<Result>): Promise<Result> {
    const name = `belfry:${createHash('sha256').update(this.#server.database).digest('base64')}`;
    const client = this.#server.createClient();
    try {
      const connection = await this.#setUp(client);
      await connection.query(`set wait_timeout = ${LOCK_IDLE_TIMEOUT}`);
      const tryLock = async (): Promise<boolean> =>
        ((await connection.query('select get_lock(?, 0) as locked', [name])) as [{ locked: number }])[0].locked === 1;
      while (!(await tryLock())) await sleep(LOCK_RETRY_MS);
      return await work();
    } finally {
      client.end(() => {});
    }
  }

  /** Tries a write that matches no row. The variable `read_only` is no answer, since some accounts are exempt. */
  async checkWritable(expectsWrites: boolean): Promise<void> {
    if (!expectsWrites && !this.#server.hasRefusedWrite) return;
    this.#server.checkNotFull();
    const connection = await this.acquireConnection();
    try {
      await connection.query('delete from belfry_migrations where 0');
    } catch (error) {
      // Other errors, such as a missing table, say nothing about writes.
      if (error instanceof HttpError) throw error;
    } finally {
      connection.release();
    }
  }

  /** Destroys the sockets after a delay. A hung server never closes them, and they would keep the process alive. */
  override async destroy(): Promise<void> {
    if (this.#isClosed) return;
    this.#isClosed = true;
    await new Promise<void>((resolve) => {
      const destroySockets = (): void => {
        for (const client of this.#clients) socketOf(client).destroy();
        resolve();
      };
      setTimeout(destroySockets, RESPONSE_TIMEOUT_MS).unref();
      this.#pool.end(() => resolve());
    });
  }

  /** mysql2's pool has no time limit for waiting. */
  #takeFromPool(): Promise<mysql.PoolConnection> {
    const { waitMs } = this.#options;
    return new Promise((resolve, reject) => {
      let hasTimedOut = false;
      const timer = setTimeout(() => {
        hasTimedOut = true;
        reject(new Error(`no connection came free in ${waitMs} ms`));
      }, waitMs);
      this.#pool.getConnection((error, client) => {
        clearTimeout(timer);
        if (error) reject(error);
        else if (hasTimedOut) client.release();
        else resolve(client);
      });
    });
  }

  async #setUp(client: mysql.Connection): Promise<MysqlConnection> {
    // An 'error' event with no listener would end the process.
    this.#clients.add(client.on('error', () => {}));
    socketOf(client).once('close', () => this.#clients.delete(client));
    const connection = new MysqlConnection(client, this.#server, this.#options);
    try {
      await connection.query(SESSION_SETUP);
      return connection;
    } catch (error) {
      destroyClient(client);
      throw error;
    }
  }
}
