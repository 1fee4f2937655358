const MAX_TEXTS = 1000;
const MAX_TEXT_LENGTH = 10_000;
const SELECT = /^\s*select\b/i;
/** PostgreSQL turns a literal such as `'today'` into a constant when it prepares a statement. */
const RELATIVE_TIME = /['$][^'$"]*\b(now|today|tomorrow|yesterday)\b(?!\()/i;

/** Decides which queries are worth preparing, for all connections of a pool. */
export class RepeatedSelects {
  /** Whether each text that has been seen may be prepared. */
  readonly #texts = new Map<string, boolean>();
  #isEnabled: boolean;

  constructor(isEnabled: boolean) {
    this.#isEnabled = isEnabled;
  }

  /** Notes a query, and returns whether to prepare it. SQL without values may hold several statements, so it never is. */
  shouldPrepare(sql: string, values: unknown[]): boolean {
    if (!this.#isEnabled || values.length === 0 || sql.length > MAX_TEXT_LENGTH) return false;
    const mayPrepare = this.#texts.get(sql);
    if (mayPrepare !== undefined) return mayPrepare && values.every(isPrimitive);
    if (!SELECT.test(sql)) return false;
    if (this.#texts.size >= MAX_TEXTS) this.#texts.clear();
    this.#texts.set(sql, !RELATIVE_TIME.test(sql));
    return false;
  }

  exclude(sql: string): void {
    if (this.#texts.has(sql)) this.#texts.set(sql, false);
  }

  /** Nothing is prepared from now on. */
  disable(): void {
    this.#isEnabled = false;
  }
}

function isPrimitive(value: unknown): boolean {
  const type = typeof value;
  return type === 'number' || type === 'string' || type === 'boolean' || type === 'bigint' || value === null;
}
