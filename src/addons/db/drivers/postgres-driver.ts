import { setTimeout as sleep } from 'node:timers/promises';
import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  PostgresAdapter,
  PostgresDriver,
  PostgresIntrospector,
  PostgresQueryCompiler,
  type QueryResult,
} from 'kysely';
import pg from 'pg';
import { BelfryError } from '../../../index.ts';
import { LOCK_RETRY_MS, RESPONSE_TIMEOUT_MS } from './database-server.ts';
import type { ExtendedDriver, ServerOptions, Settings } from './driver-contract.ts';
import { PostgresConnection } from './postgres-connection.ts';
import { type PostgresClient, PostgresServer } from './postgres-server.ts';

/** The bytes of "belfry", as the key of an advisory lock. */
const MIGRATION_LOCK = 0x62656c667279;

export function postgresDialect(options: ServerOptions): Dialect {
  return {
    createDriver: () => new PoolDriver(options),
    createAdapter: () => new PostgresAdapter(),
    createQueryCompiler: () => new PostgresQueryCompiler(),
    createIntrospector: (db) => new PostgresIntrospector(db),
  };
}

/** A pooled driver that reports outages as 503s. It inherits only `begin` and the savepoints from Kysely's driver. */
class PoolDriver extends PostgresDriver implements ExtendedDriver {
  readonly #options: ServerOptions;
  readonly #server: PostgresServer;
  readonly #pool: pg.Pool;
  readonly #clients = new Set<pg.Client>();

  constructor(options: ServerOptions) {
    super({ pool: undefined as never });
    this.#options = options;
    try {
      this.#server = new PostgresServer(options);
    } catch (error) {
      throw new BelfryError('BELFRY_DB_URL', `The PostgreSQL URL cannot be used: ${(error as Error).message}.`, {
        hint: 'Percent-encode characters such as #, / and ? in the password.',
      });
    }
    const { poolSize, waitMs } = options;
    this.#pool = new pg.Pool({ Client: this.#server.Client, max: poolSize, connectionTimeoutMillis: waitMs });
    // The pool has already dropped the idle client that failed.
    this.#pool.on('error', () => {});
    this.#pool.on('connect', (client) => this.#track(client));
  }

  override async init(): Promise<void> {
    try {
      (await this.#pool.connect()).release();
    } catch (cause) {
      await this.destroy();
      throw this.#server.unavailableAtBoot(cause);
    }
  }

  /** It uses the pool's callback, which saves three promises for each query. */
  override acquireConnection(): Promise<PostgresConnection> {
    if (this.#pool.ending) return Promise.reject(new BelfryError('BELFRY_CLOSED', 'The database has been closed.'));
    return new Promise((resolve, reject) =>
      this.#pool.connect((cause, client) => {
        if (!cause) resolve(new PostgresConnection(client as unknown as PostgresClient, this.#server, this.#options));
        else reject(this.#server.unavailable(cause));
      }),
    );
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const connection = await this.acquireConnection();
    try {
      return await connection.executeQuery<Row>(query);
    } finally {
      connection.release();
    }
  }

  override async beginTransaction(connection: PostgresConnection, settings: Settings): Promise<void> {
    await (settings.isMigration ? beginWithMigrationLock(connection) : super.beginTransaction(connection, settings));
    connection.transaction = settings;
  }

  override commitTransaction(connection: PostgresConnection): Promise<void> {
    return connection.commit();
  }

  override rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    return (connection as PostgresConnection).rollBack();
  }

  override async releaseConnection(connection: DatabaseConnection): Promise<void> {
    (connection as PostgresConnection).release();
  }

  /** An idle transaction on an extra connection holds the lock, since PgBouncer cannot keep a session's lock. */
  async withMigrationLock<Result>(work: () => Promise<Result>): Promise<Result> {
    const client = this.#track(new this.#server.Client());
    const connection = new PostgresConnection(client, this.#server, this.#options);
    try {
      await client.connect().catch((cause: unknown) => Promise.reject(this.#server.unavailable(cause)));
      await beginWithMigrationLock(connection);
      await connection.query('set local idle_in_transaction_session_timeout = 0');
      return await work().finally(() => connection.rollBack());
    } finally {
      void client.end();
    }
  }

  async checkWritable(expectsWrites: boolean): Promise<void> {
    if (!expectsWrites && !this.#server.hasRefusedWrite) return;
    this.#server.checkNotFull();
    const connection = await this.acquireConnection();
    try {
      const { rows } = await connection.query('show transaction_read_only');
      if ((rows[0] as { transaction_read_only: string }).transaction_read_only === 'on')
        throw connection.refuseWrite('read-only', new Error('it is read-only'));
    } finally {
      connection.release();
    }
  }

  /** Destroys the sockets after a delay. A hung server never closes them, and they would keep the process alive. */
  override async destroy(): Promise<void> {
    if (this.#pool.ending) return;
    const destroySockets = (): void => this.#clients.forEach((client) => client.connection.stream.destroy());
    setTimeout(destroySockets, RESPONSE_TIMEOUT_MS).unref();
    await this.#pool.end();
  }

  #track<Client extends pg.Client>(client: Client): Client {
    this.#clients.add(client);
    return client.once('end', () => this.#clients.delete(client));
  }
}

/**
 * Only `read committed` is sure to see what the previous holder of the lock has committed. The lock is polled, because
 * a query that waits for it would deadlock with `create index concurrently`, and would fail under `statement_timeout`.
 */
async function beginWithMigrationLock(connection: PostgresConnection): Promise<void> {
  for (;;) {
    await connection.query('begin isolation level read committed');
    const { rows } = await connection.query(`select pg_try_advisory_xact_lock(${MIGRATION_LOCK}) as locked`);
    if ((rows[0] as { locked: boolean }).locked) return;
    await connection.query('rollback');
    await sleep(LOCK_RETRY_MS);
  }
}
