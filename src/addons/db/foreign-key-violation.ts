/** PostgreSQL's SQLSTATEs, then the codes of mysql2. */
const CODES: readonly unknown[] = [
  '23503',
  '23001',
  'ER_ROW_IS_REFERENCED',
  'ER_ROW_IS_REFERENCED_2',
  'ER_NO_REFERENCED_ROW',
  'ER_NO_REFERENCED_ROW_2',
];

/**
 * Whether a query failed on a foreign key: it deleted a row that another refers to, or referred to a row that does not
 * exist. It works on SQLite, PostgreSQL, MariaDB and MySQL.
 *
 * @example
 * try {
 *   await db.deleteFrom('projects').where('id', '=', id).execute();
 * } catch (error) {
 *   if (!isForeignKeyViolation(error)) throw error;
 *   throw new HttpError(409, 'This project still has tickets.');
 * }
 */
export function isForeignKeyViolation(error: unknown): boolean {
  if (!(error instanceof Error)) return false;
  const { code } = error as { code?: unknown };
  return (
    CODES.includes(code) || (String(code).includes('SQLITE') && error.message.startsWith('FOREIGN KEY constraint'))
  );
}
