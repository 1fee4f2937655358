import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import {
  type CompiledQuery,
  type DatabaseConnection,
  type Dialect,
  type QueryResult,
  SqliteAdapter,
  SqliteDriver,
  SqliteIntrospector,
  SqliteQueryCompiler,
} from 'kysely';
import { BelfryError, type HttpError } from '../../../index.ts';
import { Mutex } from './mutex.ts';
import { isSelect, outage, type Settings } from './driver-contract.ts';
import { SqliteHandle } from './sqlite-handle.ts';

/** SQLite refuses or ignores these inside a transaction. */
const NEEDS_NO_TRANSACTION = /^\s*(vacuum|pragma|attach|detach)\b/i;

export function sqliteDialect(file: string, waitMs: number): Dialect {
  return {
    createDriver: () => new LibsqlDriver(file, waitMs),
    createAdapter: () => new SqliteAdapter(),
    createQueryCompiler: () => new SqliteQueryCompiler(),
    createIntrospector: (db) => new SqliteIntrospector(db),
  };
}

interface Handles {
  readonly writer: SqliteHandle;
  /**
   * Runs selects outside a transaction, so that they never wait for the writer. An in-memory database has no reader.
   */
  readonly reader: SqliteHandle | undefined;
  readonly mutex: Mutex;
  readonly waitMs: number;
}

/** Inherits only the savepoints from Kysely's driver. */
class LibsqlDriver extends SqliteDriver {
  readonly #file: string;
  readonly #waitMs: number;
  #handles!: Handles;

  constructor(file: string, waitMs: number) {
    super({ database: undefined as never });
    this.#file = file;
    this.#waitMs = waitMs;
  }

  override async init(): Promise<void> {
    const [file, waitMs] = [this.#file, this.#waitMs];
    let writer: SqliteHandle | undefined;
    try {
      if (file !== ':memory:') mkdirSync(dirname(file), { recursive: true });
      writer = new SqliteHandle(file, 'writer');
      if (!(await writer.execWhenFree('pragma journal_mode = wal', performance.now() + waitMs)))
        throw new Error('another process has locked it');
      const reader = file === ':memory:' ? undefined : new SqliteHandle(file, 'reader');
      this.#handles = { writer, reader, mutex: new Mutex(), waitMs };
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

  override async destroy(): Promise<void> {
    const { reader, writer } = this.#handles;
    reader?.close();
    try {
      // Moves the write-ahead log into the main file, unless another process is using the database.
      if (writer.isOpen && !writer.inTransaction) await writer.execWhenFree('pragma wal_checkpoint(truncate)', 0);
    } finally {
      writer.close();
    }
  }
}

/** Holds the writer only from `begin` to `end`. */
class SqliteConnection implements DatabaseConnection {
  readonly #handles: Handles;
  #settings: Settings | undefined;

  constructor(handles: Handles) {
    this.#handles = handles;
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { reader, writer, mutex, waitMs } = this.#handles;
    if (this.#settings !== undefined) return this.#stillInTransaction().run(query);
    if (reader !== undefined && isSelect(query)) return reader.run(query);
    if (NEEDS_NO_TRANSACTION.test(query.sql)) {
      if (!(await mutex.acquire(waitMs))) throw busy(waitMs);
      try {
        return writer.run(query);
      } finally {
        mutex.release();
      }
    }
    // Take the write lock first. If a statement finds the database locked, libsql leaves it active and later commits
    // fail.
    await this.begin({});
    try {
      const result = writer.run<Row>(query);
      this.commit();
      return result;
    } finally {
      this.end();
    }
  }

  /** Reads all rows at once, because libsql cannot end a statement that is left half read. */
  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query);
  }

  async begin(settings: Settings): Promise<void> {
    const { writer, mutex } = this.#handles;
    const waitMs = settings.isMigration ? Infinity : this.#handles.waitMs;
    const deadline = performance.now() + waitMs;
    if (!(await mutex.acquire(waitMs))) throw busy(waitMs);
    this.#settings = settings;
    try {
      // SQLite changes a table by copying and dropping it, and the drop would cascade to other tables' rows.
      if (settings.isMigration) writer.exec('pragma foreign_keys = off');
      if (!(await writer.execWhenFree('begin immediate', deadline))) throw busy(waitMs);
      if (settings.accessMode === 'read only') writer.exec('pragma query_only = on');
    } catch (error) {
      this.end();
      throw error;
    }
  }

  commit(): void {
    const writer = this.#stillInTransaction();
    const [orphan] = this.#settings?.isMigration
      ? writer.run<{ table: string; parent: string }>({ sql: 'pragma foreign_key_check', parameters: [] }).rows
      : [];
    if (orphan) throw new Error(`a row of "${orphan.table}" refers to a row that "${orphan.parent}" does not have`);
    writer.exec('commit');
    this.end();
  }

  /** Rolls back anything that is not committed, and releases the writer. */
  end(): void {
    const { writer, mutex } = this.#handles;
    const settings = this.#settings;
    if (settings === undefined) return;
    this.#settings = undefined;
    try {
      if (writer.inTransaction) writer.exec('rollback');
      if (settings.isMigration || settings.accessMode) writer.exec('pragma foreign_keys = on; pragma query_only = off');
    } finally {
      mutex.release();
    }
  }

  /** Throws if an earlier failure, such as a full disk, ended the transaction. Later statements would each commit. */
  #stillInTransaction(): SqliteHandle {
    if (this.#handles.writer.inTransaction) return this.#handles.writer;
    throw new BelfryError('BELFRY_DB_ROLLED_BACK', 'SQLite has rolled the transaction back after an earlier failure.');
  }
}

function busy(waitMs: number): HttpError {
  return outage('BELFRY_DB_BUSY', `SQLite was being written to by another transaction for over ${waitMs} ms.`, {
    hint: 'Keep transactions short, and never await a write made with outsideTransaction inside one; or raise db.waitMs.',
  });
}
