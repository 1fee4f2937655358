import type { QueryResult } from 'kysely';
import type Libsql from 'libsql';
import { decodeRows, withRowsAsJson } from './sqlite-json.ts';
import { decodeBytes, withTextAsBytes } from './sqlite-text.ts';

/** A larger result is read row by row, so that it is not held in memory several times. */
const MAX_JSON_BYTES = 8 * 1024 * 1024;

type Row = Record<string, unknown>;

interface Options {
  /** Whether `db.dates` is `'text'`. */
  readonly textDates: boolean;
  /** SQLite converts the text of a UTF-16 database itself, and its bytes would not be UTF-8. */
  readonly isUtf8: () => boolean;
}

/** A prepared statement. It reads its rows as JSON until it meets a result that JSON cannot hold. */
export class SqliteStatement {
  readonly #db: Libsql.Database;
  readonly #original: Libsql.Statement;
  /** `undefined` if the statement returns no rows. */
  readonly #columns: readonly string[] | undefined;
  /** The result's columns that are read as `YYYY-MM-DD`. */
  readonly #dateColumns: readonly string[] = [];
  /** The SQL to rewrite, if it may be rewritten. */
  readonly #sql: string | undefined;
  #asJson: Libsql.Statement | undefined;
  #asRows: Libsql.Statement | undefined;

  constructor(db: Libsql.Database, sql: string, { textDates, isUtf8 }: Options) {
    this.#db = db;
    this.#original = db.prepare(sql);
    if (!this.#original.reader) return;
    const columns = this.#original.columns();
    this.#columns = columns.map(({ name }) => name);
    if (textDates)
      this.#dateColumns = columns.flatMap(({ name, type }) => (type?.toLowerCase() === 'date' ? name : []));
    if (!isUtf8()) return;
    this.#sql = sql;
    const types = columns.map(({ type }) => type);
    const json = withRowsAsJson(sql, types);
    if (json !== undefined) this.#asJson = db.prepare(json).raw(true);
  }

  /** After it has thrown, the statement must not run again: libsql would use the values of the run that failed. */
  run(values: unknown[]): QueryResult<Row> {
    const columns = this.#columns;
    if (columns === undefined) {
      const { changes, lastInsertRowid } = this.#original.run(values);
      return { rows: [], numAffectedRows: BigInt(changes), insertId: BigInt(lastInsertRowid) };
    }
    const rows = this.#readJson(values, columns) ?? this.#readRows(values, columns);
    for (const column of this.#dateColumns) for (const row of rows) row[column] = withoutTime(row[column]);
    return { rows };
  }

  /** Only a select is read as JSON, so it is safe to run it a second time. */
  #readJson(values: unknown[], columns: readonly string[]): Row[] | undefined {
    if (this.#asJson === undefined) return undefined;
    try {
      const [bytes] = this.#asJson.get(values) as [Buffer];
      const rows = bytes.length <= MAX_JSON_BYTES ? decodeRows(bytes, columns) : undefined;
      if (rows !== undefined) return rows;
    } catch (error) {
      if ((error as { code?: string }).code !== 'SQLITE_TOOBIG') throw error;
    }
    return (this.#asJson = undefined);
  }

  #readRows(values: unknown[], columns: readonly string[]): Row[] {
    if (this.#asRows === undefined) {
      const rewritten = this.#sql && withTextAsBytes(this.#sql, columns);
      this.#asRows = rewritten ? this.#db.prepare(rewritten) : this.#original;
    }
    const rows = this.#asRows.all(values) as Row[];
    for (const row of rows) {
      for (const column in row) {
        const value = row[column];
        if (value instanceof ArrayBuffer) row[column] = decodeBytes(value);
      }
    }
    return rows;
  }
}

/** A Date that was written to a `date` column is stored with its time. */
function withoutTime(value: unknown): unknown {
  return typeof value === 'string' && /^\d{4}-\d\d-\d\d[T ]/.test(value) ? value.slice(0, 10) : value;
}
