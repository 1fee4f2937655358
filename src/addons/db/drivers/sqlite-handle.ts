import { setTimeout as sleep } from 'node:timers/promises';
import type { CompiledQuery, QueryResult } from 'kysely';
import Libsql from 'libsql';
import { BelfryError } from '../../../index.ts';
import { checkDate, checkText, unsupportedValue } from './driver-contract.ts';
import { SqliteStatement } from './sqlite-statement.ts';
import { maskQuoted } from './sqlite-text.ts';

const CACHED_STATEMENTS = 200;
const MAX_CACHED_SQL_LENGTH = 4096;
/**
 * Covers the rare moments in which WAL blocks a reader. It is short, because SQLite's waiting blocks the event loop.
 */
const READ_BUSY_MS = 1000;
/** A `*` that may stand for all columns. The one in `count(*)` does not. */
const ALL_COLUMNS = /(?<!\()\*/;
const CHANGES_SCHEMA = /\b(create|alter|drop|attach|detach)\b/i;
const SQLITE_TIMESTAMP = /\bcurrent_timestamp\b|\bdefault\s*\(\s*datetime\s*\(/i;

export interface HandleOptions {
  /** Whether `db.dates` is `'text'`. */
  readonly textDates?: boolean;
  /** Called with SQL that makes a timestamp in SQLite's own format. */
  readonly onSqliteTimestamp?: (sql: string) => void;
}

interface Prepared {
  readonly statement: SqliteStatement;
  readonly hasAllColumns: boolean;
  /** Whether it has run since the cache last looked for a statement to drop. */
  isInUse: boolean;
}

/** One libsql connection, with the statements that are in use kept prepared. */
export class SqliteHandle {
  readonly #db: Libsql.Database;
  readonly #statements = new Map<string, Prepared>();
  readonly #options: HandleOptions;
  #versionQuery: Libsql.Statement | undefined;
  #schemaVersion: unknown;
  #isUtf8: boolean | undefined;

  constructor(file: string, role: 'reader' | 'writer', options: HandleOptions = {}) {
    this.#options = options;
    this.#db = new Libsql(file);
    this.exec(`pragma busy_timeout = ${role === 'reader' ? READ_BUSY_MS : 0}; pragma foreign_keys = on`);
  }

  get isOpen(): boolean {
    return this.#db.open;
  }

  get inTransaction(): boolean {
    return this.#db.open && this.#db.inTransaction;
  }

  exec(sql: string): void {
    this.#open().exec(sql);
  }

  /** Retries while another process holds the lock, without blocking the event loop. Returns `false` at the deadline. */
  async execWhenFree(sql: string, deadline: number): Promise<boolean> {
    for (let pauseMs = 1; ; pauseMs = Math.min(pauseMs * 2, 16)) {
      try {
        this.exec(sql);
        return true;
      } catch (error) {
        if (!String((error as { code?: string }).code).startsWith('SQLITE_BUSY')) throw error;
      }
      if (performance.now() >= deadline) return false;
      await sleep(pauseMs * (0.5 + Math.random()));
    }
  }

  run<Row>({ sql, parameters }: Pick<CompiledQuery, 'sql' | 'parameters'>): QueryResult<Row> {
    const cached = this.#statements.get(sql);
    if (cached === undefined && hasSeveralStatements(sql)) return this.#runScript(sql, parameters);
    const values = parameters.map(toSqlite);
    const hasAllColumns = cached?.hasAllColumns ?? ALL_COLUMNS.test(sql);
    const isOutdated = hasAllColumns && this.#hasSchemaChanged();
    if (cached !== undefined) cached.isInUse = true;
    const { statement } = cached === undefined || isOutdated ? this.#prepare(sql, hasAllColumns) : cached;
    try {
      return statement.run(values) as QueryResult<Row>;
    } catch (error) {
      this.#statements.delete(sql);
      throw error;
    }
  }

  /**
   * Rolls back first to release the lock, because libsql closes the file only after its statements are garbage-
   * collected.
   */
  close(): void {
    this.#statements.clear();
    this.#versionQuery = undefined;
    if (this.inTransaction) this.exec('rollback');
    if (this.#db.open) this.#db.close();
  }

  /** Runs SQL with several statements. A prepared statement would silently run only the first. */
  #runScript(sql: string, parameters: readonly unknown[]): QueryResult<never> {
    if (parameters.length > 0 || /^\s*select\b/i.test(sql)) {
      throw new BelfryError(
        'BELFRY_INVALID_ARGUMENT',
        'SQL with several statements can neither take values nor select.',
        {
          hint: 'Run them one by one.',
        },
      );
    }
    this.#inspect(sql);
    this.exec(sql);
    return { rows: [] };
  }

  #prepare(sql: string, hasAllColumns: boolean): Prepared {
    const canCache = this.#inspect(sql);
    const statement = new SqliteStatement(this.#open(), sql, {
      textDates: this.#options.textDates === true,
      isUtf8: () => (this.#isUtf8 ??= this.#encoding() === 'UTF-8'),
    });
    const prepared = { statement, hasAllColumns, isInUse: false };
    if (!canCache) return prepared;
    if (this.#statements.size >= CACHED_STATEMENTS) this.#dropUnused();
    this.#statements.set(sql, prepared);
    return prepared;
  }

  /** Drops the oldest statement that is not in use. Each one that is passed over goes to the end of the line. */
  #dropUnused(): void {
    for (const [sql, prepared] of this.#statements) {
      this.#statements.delete(sql);
      if (!prepared.isInUse) return;
      prepared.isInUse = false;
      this.#statements.set(sql, prepared);
    }
  }

  #encoding(): string {
    return (this.#db.prepare('pragma encoding').all() as [{ encoding: string }])[0].encoding;
  }

  /** Looks at SQL that is not in the cache. Returns whether its statement may be cached. */
  #inspect(sql: string): boolean {
    const masked = maskQuoted(sql);
    if (SQLITE_TIMESTAMP.test(masked)) this.#options.onSqliteTimestamp?.(sql);
    const changesSchema = CHANGES_SCHEMA.test(masked);
    if (changesSchema) this.#statements.clear();
    // A pragma may do its work as it is prepared.
    return !changesSchema && sql.length <= MAX_CACHED_SQL_LENGTH && !/^\s*pragma\b/i.test(masked);
  }

  /** A rewritten query lists the columns that `*` stood for, so it is outdated when another connection changes them. */
  #hasSchemaChanged(): boolean {
    // It is put back only if it succeeds, because libsql does not reset a statement that has failed.
    const query = this.#versionQuery ?? this.#open().prepare('pragma schema_version').raw(true);
    this.#versionQuery = undefined;
    const [version] = query.get([]) as [number];
    this.#versionQuery = query;
    if (version === this.#schemaVersion) return false;
    // SQLite reloads the schema when a statement runs, not when it is prepared.
    this.exec('select 1 from sqlite_schema limit 0');
    this.#statements.clear();
    this.#schemaVersion = version;
    return true;
  }

  /** libsql ends the process when a closed connection is used. */
  #open(): Libsql.Database {
    if (this.#db.open) return this.#db;
    throw new BelfryError('BELFRY_CLOSED', 'The database has been closed.');
  }
}

function hasSeveralStatements(sql: string): boolean {
  return sql.includes(';') && /;\s*[^\s;]/.test(maskQuoted(sql));
}

/**
 * Converts a parameter. libsql aborts the process on a boolean, and binds every number as a real, so 1 would be stored
 * in a text column as "1.0".
 */
function toSqlite(value: unknown): unknown {
  checkText(value);
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (value instanceof Date) return checkDate(value).toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (value == null || typeof value === 'string') return value;
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return value;
  throw unsupportedValue('SQLite', value);
}
