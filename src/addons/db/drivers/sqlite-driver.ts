import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type QueryResult,
  SqliteAdapter,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import { BelfryError } from '../../../index.ts';
import { causeCode, type ExtendedDriver, type Settings } from './driver-contract.ts';
import { Mutex } from './mutex.ts';
import { type Handles, SqliteConnection } from './sqlite-connection.ts';
import { type HandleOptions, SqliteHandle } from './sqlite-handle.ts';

/** How long the readiness check waits for the write lock. */
const PROBE_WAIT_MS = 100;
/** After a refused write, the readiness check passes once this many bytes can be added. */
const PROBE_BYTES = 64 * 1024;

interface Options extends HandleOptions {
  readonly file: string;
  readonly waitMs: number;
}

export function sqliteDialect(options: Options): Dialect {
  return {
    createDriver: () => new LibsqlDriver(options),
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  };
}

/** Inherits only the savepoints from Kysely's driver. */
class LibsqlDriver extends SqliteDriver implements ExtendedDriver {
  readonly #options: Options;
  #handles!: Handles;

  constructor(options: Options) {
    super({ database: undefined as never });
    this.#options = options;
  }

  override async init(): Promise<void> {
    const { file, waitMs } = this.#options;
    let writer: SqliteHandle | undefined;
    try {
      if (file !== ':memory:') mkdirSync(dirname(file), { recursive: true });
      writer = new SqliteHandle(file, 'writer', this.#options);
      if (!(await writer.execWhenFree('pragma journal_mode = wal', performance.now() + waitMs)))
        throw new Error('another process has locked it');
      const reader = file === ':memory:' ? undefined : new SqliteHandle(file, 'reader', this.#options);
      this.#handles = { writer, reader, mutex: new Mutex(), waitMs, writes: {} };
    } catch (cause) {
      writer?.close();
      throw new BelfryError(
        'BELFRY_DB_UNAVAILABLE',
        `The SQLite file ${file} cannot be opened: ${(cause as Error).message}.`,
        {
          hint: 'Check that it is a database, and that its folder can be written to. DATA_DIR names the default folder.',
          cause,
        },
      );
    }
  }

  override async acquireConnection(): Promise<DatabaseConnection> {
    return new SqliteConnection(this.#handles);
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return new SqliteConnection(this.#handles).executeQuery(query);
  }

  override async beginTransaction(connection: DatabaseConnection, settings: Settings = {}): Promise<void> {
    await (connection as SqliteConnection).begin(settings);
  }

  override async commitTransaction(connection: DatabaseConnection): Promise<void> {
    (connection as SqliteConnection).commit();
  }

  override async rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    (connection as SqliteConnection).end();
  }

  override async releaseConnection(): Promise<void> {}

  /** The lock is the write lock of an empty database beside the real one. It ends with its process. */
  async withMigrationLock<Result>(work: () => Promise<Result>): Promise<Result> {
    const { file } = this.#options;
    if (file === ':memory:') return work();
    const lock = new SqliteHandle(`${file}-migration-lock`, 'writer');
    try {
      await lock.execWhenFree('begin immediate', Infinity);
      return await work();
    } finally {
      lock.close();
    }
  }

  /** Commits a real write, since nothing else shows whether the disk has room. */
  async checkWritable(expectsWrites: boolean): Promise<void> {
    const { writes } = this.#handles;
    const { refusal } = writes;
    if (!expectsWrites && refusal === undefined) return;
    const connection = new SqliteConnection({ ...this.#handles, waitMs: PROBE_WAIT_MS });
    const run = (sql: string) => connection.executeQuery<{ user_version: number }>(CompiledQuery.raw(sql));
    try {
      if (refusal !== undefined) {
        await run(`drop table if exists belfry_probe; create table belfry_probe as select zeroblob(${PROBE_BYTES})`);
        await run('drop table if exists belfry_probe');
        writes.refusal = undefined;
        return;
      }
      await connection.begin({});
      // Rewrites the file's first page, and changes nothing.
      await run(`pragma user_version = ${(await run('pragma user_version')).rows[0]!.user_version}`);
      connection.commit();
    } catch (error) {
      // A long transaction of another writer is no failure.
      if (causeCode(error) !== 'BELFRY_DB_BUSY') throw error;
      if (refusal !== undefined) throw refusal;
    } finally {
      connection.end();
    }
  }

  override async destroy(): Promise<void> {
    const { reader, writer } = this.#handles;
    reader?.close();
    try {
      // Moves the write-ahead log into the main file, unless another process is using the database.
      if (writer.isOpen && !writer.inTransaction) await writer.execWhenFree('pragma wal_checkpoint(truncate)', 0);
    } catch {
      // The disk may be full. The data is safe in the log, which the next start reads.
    } finally {
      writer.close();
    }
  }
}
