import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import { BelfryError, HttpError } from '../../../index.ts';

export type SavepointArguments = Parameters<NonNullable<Driver['savepoint']>>;

/** With `isMigration`, the SQLite and PostgreSQL drivers take the migration lock, and wait for it without a limit. */
export interface Settings extends TransactionSettings {
  readonly isMigration?: boolean;
}

/** A built-in driver's connection can interrupt a running query. With other drivers, a rollback waits for the query. */
export interface Connection extends DatabaseConnection {
  interrupt?(): void;
}

/** What the built-in drivers add to Kysely's interface. The driver of a custom dialect has none of these methods. */
export interface ExtendedDriver extends Driver {
  /** Runs a query outside any transaction, with fewer promises than it takes to acquire and release a connection. */
  executeQuery?<Row>(query: CompiledQuery): Promise<QueryResult<Row>>;
  /** Runs `work` under a migration lock that does not depend on a transaction of `work`. Waits without a limit. */
  withMigrationLock?<Result>(work: () => Promise<Result>): Promise<Result>;
  /** Throws if the database refuses writes. Without `expectsWrites`, it checks only after a write has been refused. */
  checkWritable?(expectsWrites: boolean): Promise<void>;
}

/** The settings of the drivers for a database server. */
export interface ServerOptions {
  readonly url: string;
  readonly poolSize: number;
  readonly waitMs: number;
  /** Whether `db.dates` is `'text'`. */
  readonly textDates: boolean;
  /** Whether repeated selects are kept as prepared statements. Only the PostgreSQL driver does that. */
  readonly prepare: boolean;
  /** Whether the running code belongs to a request that has timed out. */
  readonly hasRequestTimedOut: () => boolean;
}

/** Whether a query is known to be a select. Raw SQL counts only if it starts with the word. */
export function isSelect({ query, sql }: CompiledQuery): boolean {
  if (query.kind !== 'SelectQueryNode') return /^\s*select\b/i.test(sql);
  return (
    query.with?.expressions.every(({ expression }) => !/^(Insert|Update|Delete|Merge)/.test(expression.kind)) ?? true
  );
}

/** Rejects text with U+0000. PostgreSQL would fail with an obscure error, and libsql would silently truncate it. */
export function checkText(value: unknown): void {
  if (typeof value === 'string' && value.includes('\0'))
    throw new HttpError(400, 'Text cannot contain the character U+0000.');
}

export function checkDate(date: Date): Date {
  if (!Number.isNaN(date.getTime())) return date;
  throw new BelfryError('BELFRY_DB_VALUE', 'A query has an invalid Date as a value.', {
    hint: 'Validate the text that the Date is made from.',
  });
}

/** The error for a value that SQLite or MySQL has no type for. */
export function unsupportedValue(product: string, value: unknown): BelfryError {
  const problem = `${product} cannot store a query's value, which is of the type ${typeof value}.`;
  return new BelfryError('BELFRY_DB_VALUE', problem, {
    hint: 'Give text, a number of up to 64 bits, a boolean, a Date, a Buffer or null. Use JSON.stringify for the rest.',
  });
}

/** The 503 for a database that is full or read-only. */
export function notWritable(database: string, cause: unknown): HttpError {
  return outage('BELFRY_DB_NOT_WRITABLE', `${database} cannot be written to: ${(cause as Error).message}.`, {
    hint: 'Check that its disk has room, and that it is not read-only or a replica.',
    cause,
  });
}

/** Creates a 503. The client sees only that the database is unavailable, and the log shows the reason. */
export function outage(...reason: ConstructorParameters<typeof BelfryError>): HttpError {
  return new HttpError(503, 'The database is not available.', { cause: new BelfryError(...reason) });
}

/** Returns the code of the `BelfryError` that caused an `HttpError`. */
export function causeCode(error: unknown): string | undefined {
  return error instanceof HttpError && error.cause instanceof BelfryError ? error.cause.code : undefined;
}
