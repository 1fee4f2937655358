import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  PostgresAdapter,
  PostgresDriver,
  PostgresIntrospector,
  PostgresQueryCompiler,
  type QueryResult,
} from 'kysely';
import pg from 'pg';
import { BelfryError, type HttpError } from '../../../index.ts';
import { causeCode, checkText, type Connection, outage, type Settings } from './driver-contract.ts';
import { RESPONSE_TIMEOUT_MS, PostgresServer } from './postgres-server.ts';

/** While a query is unanswered, the server is probed this often. */
const PROBE_EVERY_MS = 1000;
/** The bytes of "belfry", as the key of an advisory lock. */
const MIGRATION_LOCK = 0x62656c667279;
/** The classes of SQLSTATE for a lost connection and for a server that is going down. */
const CONNECTION_LOST = /^(08(?!P01)|57P)/;

interface Options {
  readonly url: string;
  readonly poolSize: number;
  readonly waitMs: number;
}

export function postgresDialect(options: Options): Dialect {
  return {
    createDriver: () => new PoolDriver(options),
    createAdapter: () => new PostgresAdapter(),
    createQueryCompiler: () => new PostgresQueryCompiler(),
    createIntrospector: (db) => new PostgresIntrospector(db),
  };
}

/** A pooled driver that reports outages as 503s. It inherits only `begin` and the savepoints from Kysely's driver. */
class PoolDriver extends PostgresDriver {
  readonly #server: PostgresServer;
  readonly #pool: pg.Pool;
  readonly #clients = new Set<pg.Client>();

  constructor({ url, poolSize, waitMs }: Options) {
    super({ pool: undefined as never });
    try {
      this.#server = new PostgresServer(url);
    } catch (error) {
      throw new BelfryError('BELFRY_DB_URL', `The PostgreSQL URL cannot be used: ${(error as Error).message}.`, {
        hint: 'Percent-encode characters such as #, / and ? in the password.',
      });
    }
    this.#pool = new pg.Pool({ Client: this.#server.Client, max: poolSize, connectionTimeoutMillis: waitMs });
    // The pool has already dropped the idle client that failed.
    this.#pool.on('error', () => {});
    this.#pool.on('connect', (client) => {
      this.#clients.add(client);
      client.once('end', () => this.#clients.delete(client));
    });
  }

  override async init(): Promise<void> {
    try {
      (await this.#pool.connect()).release();
    } catch (cause) {
      await this.destroy();
      throw new BelfryError('BELFRY_DB_UNAVAILABLE', describeFailure(this.#server, cause), {
        hint: 'Start it, or correct DATABASE_URL or db.url.',
        cause,
      });
    }
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    if (this.#pool.ending) throw new BelfryError('BELFRY_CLOSED', 'The database has been closed.');
    try {
      return new PoolConnection(await this.#pool.connect(), this.#server);
    } catch (cause) {
      throw unavailable(this.#server, cause);
    }
  }

  override async beginTransaction(connection: DatabaseConnection, settings: Settings): Promise<void> {
    await super.beginTransaction(connection, settings);
    if (settings.isMigration)
      await connection.executeQuery(CompiledQuery.raw(`select pg_advisory_xact_lock(${MIGRATION_LOCK})`));
  }

  override async commitTransaction(connection: DatabaseConnection): Promise<void> {
    await (connection as PoolConnection).commit();
  }

  override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    // The server rolls back the transaction of a connection that ends.
    await connection
      .executeQuery(CompiledQuery.raw('rollback'))
      .catch((error) => (connection as PoolConnection).disconnect(error));
  }

  override async releaseConnection(connection: DatabaseConnection): Promise<void> {
    (connection as PoolConnection).release();
  }

  /** Destroys the sockets after a delay. A hung server never closes them, and they would keep the process alive. */
  override async destroy(): Promise<void> {
    if (this.#pool.ending) return;
    setTimeout(
      () => this.#clients.forEach((client) => client.connection.stream.destroy()),
      RESPONSE_TIMEOUT_MS,
    ).unref();
    await this.#pool.end();
  }
}

class PoolConnection implements Connection {
  readonly #client: pg.PoolClient;
  readonly #server: PostgresServer;
  #failure: unknown;
  #running = 0;
  readonly #noteFailure = (error: unknown): void => void (this.#failure ??= error);

  constructor(client: pg.PoolClient, server: PostgresServer) {
    this.#client = client.on('error', this.#noteFailure);
    this.#server = server;
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    parameters.forEach(checkText);
    // For SQL with several statements, pg returns a list of results.
    const { command, rowCount, rows } = [await this.#query(sql, [...parameters])].flat().at(-1)!;
    const changesRows = /^(INSERT|UPDATE|DELETE|MERGE)$/.test(command);
    return { rows: rows as Row[], ...(changesRows && { numAffectedRows: BigInt(rowCount ?? 0) }) };
  }

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query);
  }

  async commit(): Promise<void> {
    const isSent = this.#failure === undefined;
    const { command } = await this.#query('commit').catch((cause: unknown) => {
      if (!isSent || causeCode(cause) !== 'BELFRY_DB_UNAVAILABLE') throw cause;
      throw outage(
        'BELFRY_DB_COMMIT_UNKNOWN',
        'The connection was lost during a commit, which may have taken effect.',
        {
          hint: 'Neither the afterCommit nor the afterRollback hooks have run. Check the data.',
          cause,
        },
      );
    });
    if (command !== 'ROLLBACK') return;
    throw new BelfryError(
      'BELFRY_DB_ROLLED_BACK',
      'PostgreSQL has rolled the transaction back, since a query in it failed.',
      {
        hint: 'To go on after a query that may fail, put it in a transaction of its own inside this one.',
      },
    );
  }

  interrupt(): void {
    if (this.#running > 0) this.disconnect(new Error('the transaction was given up while a query was running'));
  }

  disconnect(reason: unknown): void {
    this.#noteFailure(reason);
    this.#client.connection.stream.destroy();
  }

  release(): void {
    this.#client.off('error', this.#noteFailure).release(this.#failure !== undefined);
  }

  async #query(sql: string, values?: unknown[]): Promise<pg.QueryResult> {
    if (this.#failure !== undefined) throw unavailable(this.#server, this.#failure);
    let isSettled = false;
    const watchdog = setTimeout(async () => {
      const isAnswering = await this.#server.isAnswering();
      if (isSettled) return;
      if (isAnswering) watchdog.refresh();
      else this.disconnect(new Error('it does not answer'));
    }, PROBE_EVERY_MS);
    this.#running++;
    try {
      return await this.#client.query(sql, values);
    } catch (error) {
      if (error instanceof pg.DatabaseError && CONNECTION_LOST.test(error.code ?? '')) this.#noteFailure(error);
      if (this.#failure !== undefined) throw unavailable(this.#server, this.#failure);
      // pg's stack trace shows only the socket code, not the caller.
      if (error instanceof Error) Error.captureStackTrace(error);
      throw error;
    } finally {
      isSettled = true;
      this.#running--;
      clearTimeout(watchdog);
    }
  }
}

function describeFailure(server: PostgresServer, cause: unknown): string {
  const { message, code } = cause as { message?: string; code?: string };
  return `PostgreSQL at ${server.address} cannot be used: ${message || code}.`;
}

function unavailable(server: PostgresServer, cause: unknown): HttpError {
  return outage('BELFRY_DB_UNAVAILABLE', describeFailure(server, cause), { cause });
}
