/** PostgreSQL's SQLSTATE, then the codes of mysql2. */
const CODES: readonly unknown[] = ['23505', 'ER_DUP_ENTRY', 'ER_DUP_ENTRY_WITH_KEY_NAME', 'ER_DUP_UNIQUE'];
const SQL_SERVER_NUMBERS: readonly unknown[] = [2601, 2627];

/**
 * Whether a query failed because a unique index or a primary key already has the value, on any database.
 *
 * @example
 * try {
 *   await db.insertInto('users').values({ email }).execute();
 * } catch (error) {
 *   if (!isUniqueViolation(error)) throw error;
 *   throw new HttpError(409, 'This email already has an account.');
 * }
 */
export function isUniqueViolation(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code, number } = error as { code?: unknown; number?: unknown };
  if (CODES.includes(code) || SQL_SERVER_NUMBERS.includes(number)) return true;
  // SQLite's libraries differ in their codes, but all pass on this message.
  return String(code).includes('SQLITE') && error.message.startsWith('UNIQUE constraint failed');
}
