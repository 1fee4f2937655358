import type { CompiledQuery, DatabaseConnection, TransactionSettings } from 'kysely';
import { BelfryError, HttpError } from '../../../index.ts';

/** With `isMigration`, a built-in driver takes the migration lock, and waits for it without a time limit. */
export interface Settings extends TransactionSettings {
  readonly isMigration?: boolean;
}

/** A built-in driver's connection can interrupt a running query. With other drivers, a rollback waits for the query. */
export interface Connection extends DatabaseConnection {
  interrupt?(): void;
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

/** Creates a 503. The client sees only that the database is unavailable, and the log shows the reason. */
export function outage(...reason: ConstructorParameters<typeof BelfryError>): HttpError {
  return new HttpError(503, 'The database is not available.', { cause: new BelfryError(...reason) });
}

/** Returns the code of the `BelfryError` that caused an `HttpError`. */
export function causeCode(error: unknown): string | undefined {
  return error instanceof HttpError && error.cause instanceof BelfryError ? error.cause.code : undefined;
}
