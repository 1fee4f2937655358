import { setTimeout as sleep } from 'node:timers/promises';
import type { CompiledQuery, QueryResult } from 'kysely';
import Libsql from 'libsql';
import { BelfryError } from '../../../index.ts';
import { checkText } from './driver-contract.ts';

const CACHED_STATEMENTS = 200;
const MAX_CACHED_SQL_LENGTH = 4096;
/**
 * Covers the rare moments in which WAL blocks a reader. It is short, because SQLite's waiting blocks the event loop.
 */
const READ_BUSY_MS = 1000;
const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\//g;

/** One libsql connection, with its most recently used statements kept prepared. */
export class SqliteHandle {
  readonly #db: Libsql.Database;
  readonly #statements = new Map<string, Libsql.Statement>();

  constructor(file: string, role: 'reader' | 'writer') {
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
    if (hasSeveralStatements(sql)) return this.#runScript(sql, parameters);
    const values = parameters.map(toSqlite);
    const statement = this.#prepare(sql);
    if (statement.reader)
      return { rows: (statement.all(values) as Record<string, unknown>[]).map(fromSqlite) as Row[] };
    const { changes, lastInsertRowid } = statement.run(values);
    return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) };
  }

  /**
   * Rolls back first to release the lock, because libsql closes the file only after its statements are garbage-
   * collected.
   */
  close(): void {
    this.#statements.clear();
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
    this.exec(sql);
    return { rows: [] };
  }

  #prepare(sql: string): Libsql.Statement {
    const statement = this.#statements.get(sql) ?? this.#open().prepare(sql);
    // A pragma may do its work as it is prepared.
    if (sql.length > MAX_CACHED_SQL_LENGTH || /^\s*pragma\b/i.test(sql)) return statement;
    this.#statements.delete(sql);
    this.#statements.set(sql, statement);
    if (this.#statements.size > CACHED_STATEMENTS) this.#statements.delete(this.#statements.keys().next().value!);
    return statement;
  }

  /** libsql ends the process when a closed connection is used. */
  #open(): Libsql.Database {
    if (this.#db.open) return this.#db;
    throw new BelfryError('BELFRY_CLOSED', 'The database has been closed.');
  }
}

function hasSeveralStatements(sql: string): boolean {
  return sql.includes(';') && /;\s*[^\s;]/.test(sql.replaceAll(QUOTED_OR_COMMENT, ' '));
}

/**
 * Converts a parameter. libsql aborts the process on a boolean, and binds every number as a real, so 1 would be stored
 * in a text column as "1.0".
 */
function toSqlite(value: unknown): unknown {
  checkText(value);
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (typeof value === 'number') return Number.isSafeInteger(value) ? BigInt(value) : value;
  if (value instanceof Date) return value.toISOString();
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (value == null || typeof value === 'string') return value;
  if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) return value;
  throw new BelfryError(
    'BELFRY_DB_VALUE',
    `SQLite cannot store a query's value, which is of the type ${typeof value}.`,
    {
      hint: 'Give text, a number of up to 64 bits, a boolean, a Date, a Buffer or null. Use JSON.stringify for the rest.',
    },
  );
}

function fromSqlite(row: Record<string, unknown>): Record<string, unknown> {
  for (const column in row) {
    const value = row[column];
    if (value instanceof ArrayBuffer) row[column] = Buffer.from(value);
  }
  return row;
}
