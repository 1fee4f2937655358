import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely';
import { BelfryError, type HttpError } from '../../../index.ts';
import { isSelect, notWritable, outage, type Settings } from './driver-contract.ts';
import type { Mutex } from './mutex.ts';
import type { SqliteHandle } from './sqlite-handle.ts';

/** SQLite refuses or ignores these inside a transaction. */
const NEEDS_NO_TRANSACTION = /^\s*(vacuum|pragma|attach|detach)\b/i;
const CANNOT_WRITE = /^SQLITE_(FULL|IOERR|READONLY|CANTOPEN)/;

export interface Handles {
  readonly writer: SqliteHandle;
  /**
   * Runs selects outside a transaction, so that they never wait for the writer. An in-memory database has no reader.
   */
  readonly reader: SqliteHandle | undefined;
  readonly mutex: Mutex;
  readonly waitMs: number;
  /** The latest write that the file has refused, until the readiness check finds that it can be written again. */
  readonly writes: { refusal?: HttpError | undefined };
}

/** Holds the writer only from `begin` to `end`. */
export class SqliteConnection implements DatabaseConnection {
  readonly #handles: Handles;
  #settings: Settings | undefined;

  constructor(handles: Handles) {
    this.#handles = handles;
  }

  async executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const { reader, writer, mutex, waitMs } = this.#handles;
    if (this.#settings !== undefined) return this.#write(() => this.#stillInTransaction().run(query));
    if (reader !== undefined && isSelect(query)) return reader.run(query);
    if (NEEDS_NO_TRANSACTION.test(query.sql)) {
      if (!(await mutex.acquire(waitMs))) throw busy(waitMs);
      try {
        if (!/^\s*vacuum\s*;?\s*$/i.test(query.sql)) return writer.run(query);
        if (await writer.execWhenFree(query.sql, performance.now() + waitMs)) return { rows: [] };
        throw busy(waitMs);
      } catch (error) {
        throw this.#explain(error);
      } finally {
        mutex.release();
      }
    }
    // Take the write lock first. If a statement finds the database locked, libsql leaves it active and later commits
    // fail.
    await this.begin({});
    try {
      const result = this.#write(() => writer.run<Row>(query));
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
      throw this.#explain(error);
    }
  }

  commit(): void {
    const writer = this.#stillInTransaction();
    const [orphan] = this.#settings?.isMigration
      ? writer.run<{ table: string; parent: string }>({ sql: 'pragma foreign_key_check', parameters: [] }).rows
      : [];
    if (orphan) throw new Error(`a row of "${orphan.table}" refers to a row that "${orphan.parent}" does not have`);
    this.#write(() => writer.exec('commit'));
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

  #write<Result>(work: () => Result): Result {
    try {
      return work();
    } catch (error) {
      throw this.#explain(error);
    }
  }

  /** Turns the error of a full or read-only file into a 503, and records it for the readiness check. */
  #explain(error: unknown): unknown {
    const isRefusal = CANNOT_WRITE.test(String((error as { code?: string }).code));
    if (!isRefusal || this.#settings?.accessMode === 'read only') return error;
    return (this.#handles.writes.refusal = notWritable('The SQLite file', error));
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
