import type { CompiledQuery, QueryResult } from 'kysely';
import type { DatabaseServer, WriteRefusal } from './database-server.ts';
import { causeCode, type Connection, outage, type Settings } from './driver-contract.ts';

/** While a query is unanswered, the server and the query's request are checked this often. */
const CHECK_EVERY_MS = 1000;

/** A connection to PostgreSQL or MySQL. It reports outages as 503s, and cancels the query of a request that timed out. */
export abstract class ServerConnection<Result> implements Connection {
  /** The settings of the open transaction, if there is one. */
  transaction: Settings | undefined;
  readonly #server: DatabaseServer;
  readonly #hasRequestTimedOut: () => boolean;
  #failure: unknown;
  #isStale = false;
  #running = 0;

  constructor(server: DatabaseServer, hasRequestTimedOut: () => boolean) {
    this.#server = server;
    this.#hasRequestTimedOut = hasRequestTimedOut;
  }

  abstract executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>>;

  async *streamQuery<Row>(query: CompiledQuery): AsyncIterableIterator<QueryResult<Row>> {
    yield await this.executeQuery<Row>(query);
  }

  /** If the rollback fails, closes the connection, which makes the server roll back. */
  async rollBack(): Promise<void> {
    await this.query('rollback').catch((error: unknown) => this.disconnect(error));
    this.transaction = undefined;
  }

  /** Cancels the query first: a server does not notice a closed socket while it runs a query, and keeps its locks. */
  interrupt(): void {
    if (this.#running === 0 || this.#failure !== undefined) return;
    this.noteFailure(new Error('a query was cancelled, because its request timed out or its application closed'));
    void this.cancelQuery().finally(() => this.destroySocket());
  }

  disconnect(reason: unknown): void {
    this.noteFailure(reason);
    this.destroySocket();
  }

  /** Returns the 503 for a refused write. After a failover, only a new connection reaches the new primary. */
  refuseWrite(refusal: WriteRefusal, cause: unknown): Error {
    this.#isStale ||= refusal === 'read-only';
    return this.#server.recordRefusal(refusal, cause);
  }

  async query(sql: string, values?: unknown[]): Promise<Result> {
    if (this.#failure !== undefined) throw this.#server.unavailable(this.#failure);
    let isSettled = false;
    const watchdog = setTimeout(async () => {
      // A transaction watches its request itself, and is interrupted at once.
      if (this.transaction === undefined && this.#hasRequestTimedOut()) return this.interrupt();
      const isAnswering = await this.#server.isAnswering();
      if (isSettled) return;
      if (isAnswering) watchdog.refresh();
      else this.disconnect(new Error('it does not answer'));
    }, CHECK_EVERY_MS);
    this.#running++;
    try {
      return await this.send(sql, values);
    } catch (error) {
      const problem = this.classify(error);
      if (problem === 'lost') this.noteFailure(error);
      if (this.#failure !== undefined) throw this.#server.unavailable(this.#failure);
      // The client library's stack trace shows only its socket code, not the caller.
      if (error instanceof Error) Error.captureStackTrace(error);
      const isRefusal = problem === 'full' || (problem === 'read-only' && this.transaction?.accessMode !== 'read only');
      throw isRefusal ? this.refuseWrite(problem, error) : error;
    } finally {
      isSettled = true;
      this.#running--;
      clearTimeout(watchdog);
    }
  }

  protected get hasFailed(): boolean {
    return this.#failure !== undefined;
  }

  /** Whether the connection may go back to the pool. */
  protected get isReusable(): boolean {
    return this.#failure === undefined && !this.#isStale;
  }

  protected readonly noteFailure = (error: unknown): void => void (this.#failure ??= error);

  protected async sendCommit(): Promise<Result> {
    const isSent = this.#failure === undefined;
    try {
      const result = await this.query('commit');
      this.transaction = undefined;
      return result;
    } catch (cause) {
      if (!isSent || causeCode(cause) !== 'BELFRY_DB_UNAVAILABLE') throw cause;
      const problem = 'The connection was lost during a commit, which may have taken effect.';
      throw outage('BELFRY_DB_COMMIT_UNKNOWN', problem, {
        hint: 'Neither the afterCommit nor the afterRollback hooks have run. Check the data.',
        cause,
      });
    }
  }

  protected abstract send(sql: string, values?: unknown[]): Promise<Result>;
  /** Returns `undefined` for an ordinary error of the query. */
  protected abstract classify(error: unknown): 'lost' | WriteRefusal | undefined;
  /** Asks the server, on another connection, to stop the running query. Never rejects. */
  protected abstract cancelQuery(): Promise<void>;
  /** Must make the running query reject. */
  protected abstract destroySocket(): void;
}
