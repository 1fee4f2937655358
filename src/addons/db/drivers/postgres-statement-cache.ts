import pg from 'pg';
import type { RepeatedSelects } from './postgres-repeated-selects.ts';
import { type QueryCallback, Statement, StatementRun } from './postgres-statement.ts';

const MAX_STATEMENTS = 100;
const MAX_AGE_MS = 10_000;
/** A run this slow may have had a generic plan that does not suit its values. A new statement is planned for them. */
const SLOW_MS = 100;

const { BOOL, INT2, INT4, INT8, UUID } = pg.types.builtins;
/**
 * A statement keeps its parameter types when a column's type changes. With these types, it then compares as a new one
 * would, or fails. Others can silently find the wrong rows: `text` against `citext`, or `date` against `timestamp`.
 */
const SAFE_PARAMETER_TYPES = new Set<number>([BOOL, INT2, INT4, INT8, UUID]);
/** The classes of SQLSTATE for a changed result, a value that does not fit its type, and SQL that no longer resolves. */
const MAY_BE_STALE = /^(0A|22|42)/;
/** The statement is missing or exists already, so the session is not this client's alone. */
const SESSION_IS_SHARED = /^(26000|42P05)$/;

/** The prepared statements of one connection, which must run one query at a time. */
export class StatementCache {
  readonly #client: pg.Client;
  readonly #selects: RepeatedSelects;
  /** By SQL, oldest first. */
  readonly #statements = new Map<string, Statement>();
  readonly #namesToClose: string[] = [];
  #isDirect = false;
  /** Whether the server has accepted the values of the latest run. Until then it has executed nothing. */
  #isBound = false;
  #parameterTypes: number[] = [];

  constructor(client: pg.Client, selects: RepeatedSelects) {
    this.#client = client;
    this.#selects = selects;
    client.connection.on('bindComplete', () => (this.#isBound = true));
    client.connection.on('parameterDescription', ({ dataTypeIDs }: { dataTypeIDs: number[] }) => {
      this.#parameterTypes = dataTypeIDs;
    });
  }

  /** A failed statement would abort a transaction, so none is used in one, even if raw SQL has begun it. */
  accepts(sql: string, values: unknown[]): boolean {
    return this.#client.getTransactionStatus() === 'I' && this.#selects.shouldPrepare(sql, values);
  }

  /** Calls either `done`, or `runUnnamed` if nothing has been executed and the query must be sent without a name. */
  run(sql: string, values: unknown[], done: QueryCallback, runUnnamed: () => void): void {
    if (!this.#isDirect) return this.#checkForPooler(done, runUnnamed);
    const startedAt = performance.now();
    const statement = this.#statementFor(sql, startedAt);
    const isReused = statement.columns !== undefined;
    this.#isBound = false;
    const finish: QueryCallback = (error, result) => {
      if (error) {
        this.#drop(statement);
        if (this.#shouldRetry(error, isReused)) return runUnnamed();
      } else if (!isReused && !this.#canKeep(statement)) {
        this.#selects.exclude(sql);
        this.#drop(statement);
      } else if (performance.now() - startedAt > SLOW_MS) this.#drop(statement);
      done(error, result);
    };
    this.#client.query(new StatementRun(statement, values, this.#namesToClose, finish));
  }

  /** A pooler makes up the process id that it gives to its client. */
  #checkForPooler(done: QueryCallback, runUnnamed: () => void): void {
    this.#client.query('select pg_backend_pid() as pid', (error, result) => {
      // A server that only speaks PostgreSQL's protocol may lack the function.
      if (error && !MAY_BE_STALE.test(codeOf(error))) return done(error, result);
      const { processID } = this.#client as pg.Client & { processID: number };
      this.#isDirect = !error && Number((result.rows[0] as { pid: unknown }).pid) === processID;
      if (!this.#isDirect) this.#selects.disable();
      runUnnamed();
    });
  }

  #statementFor(sql: string, now: number): Statement {
    const kept = this.#statements.get(sql);
    if (kept !== undefined && now - kept.preparedAt < MAX_AGE_MS) return kept;
    if (kept !== undefined) this.#drop(kept);
    else if (this.#statements.size >= MAX_STATEMENTS) this.#drop(this.#statements.values().next().value!);
    const statement = new Statement(sql, now);
    this.#statements.set(sql, statement);
    return statement;
  }

  #canKeep({ columns }: Statement): boolean {
    return columns !== undefined && this.#parameterTypes.every((type) => SAFE_PARAMETER_TYPES.has(type));
  }

  #shouldRetry(error: Error, isReused: boolean): boolean {
    if (this.#isBound) return false;
    if (!SESSION_IS_SHARED.test(codeOf(error))) return isReused && MAY_BE_STALE.test(codeOf(error));
    this.#selects.disable();
    return true;
  }

  /** The next run closes it on the server, where it is no error to close a statement that does not exist. */
  #drop({ sql, name }: Statement): void {
    this.#statements.delete(sql);
    this.#namesToClose.push(name);
  }
}

function codeOf(error: Error): string {
  return (error instanceof pg.DatabaseError && error.code) || '';
}
