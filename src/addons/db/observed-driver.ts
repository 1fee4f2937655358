import type { CompiledQuery, DatabaseConnection, QueryResult, TransactionSettings } from 'kysely';
import type { DirectDriver } from './direct-executor.ts';
import type { SavepointArguments } from './drivers/driver-contract.ts';
import type { QueryObserver } from './query-observer.ts';

/** Reports each query to an observer, in the async context of the query's caller. It is used only in development. */
export class ObservedDriver implements DirectDriver {
  readonly #driver: DirectDriver;
  readonly #observer: QueryObserver;

  constructor(driver: DirectDriver, observer: QueryObserver) {
    this.#driver = driver;
    this.#observer = observer;
  }

  init(): Promise<void> {
    return this.#driver.init();
  }

  destroy(): Promise<void> {
    return this.#driver.destroy();
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return observe(query, this.#driver, this.#observer);
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    return new ObservedConnection(await this.#driver.acquireConnection(), this.#observer);
  }

  releaseConnection(connection: DatabaseConnection): Promise<void> {
    return this.#driver.releaseConnection(innerOf(connection));
  }

  beginTransaction(connection: DatabaseConnection, settings: TransactionSettings): Promise<void> {
    return this.#driver.beginTransaction(innerOf(connection), settings);
  }

  commitTransaction(connection: DatabaseConnection): Promise<void> {
    return this.#driver.commitTransaction(innerOf(connection));
  }

  rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    return this.#driver.rollbackTransaction(innerOf(connection));
  }

  savepoint(...[connection, ...rest]: SavepointArguments): Promise<void> {
    return this.#driver.savepoint!(innerOf(connection), ...rest);
  }

  rollbackToSavepoint(...[connection, ...rest]: SavepointArguments): Promise<void> {
    return this.#driver.rollbackToSavepoint!(innerOf(connection), ...rest);
  }

  releaseSavepoint(...[connection, ...rest]: SavepointArguments): Promise<void> {
    return this.#driver.releaseSavepoint!(innerOf(connection), ...rest);
  }
}

async function observe<Row>(
  query: CompiledQuery,
  runner: Pick<DatabaseConnection, 'executeQuery'>,
  observer: QueryObserver,
): Promise<QueryResult<Row>> {
  const ended = observer(query.sql);
  try {
    const result = await runner.executeQuery<Row>(query);
    ended?.({ rows: result.rows.length || Number(result.numAffectedRows ?? 0) });
    return result;
  } catch (error) {
    ended?.({ error });
    throw error;
  }
}

function innerOf(connection: DatabaseConnection): DatabaseConnection {
  return (connection as ObservedConnection).inner;
}

class ObservedConnection implements DatabaseConnection {
  readonly inner: DatabaseConnection;
  readonly #observer: QueryObserver;

  constructor(inner: DatabaseConnection, observer: QueryObserver) {
    this.inner = inner;
    this.#observer = observer;
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return observe(query, this.inner, this.#observer);
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize?: number): AsyncIterableIterator<QueryResult<Row>> {
    const ended = this.#observer(query.sql);
    let rows = 0;
    let failure: { error: unknown } | undefined;
    try {
      for await (const chunk of this.inner.streamQuery<Row>(query, chunkSize)) {
        rows += chunk.rows.length;
        yield chunk;
      }
    } catch (error) {
      failure = { error };
      throw error;
    } finally {
      ended?.(failure ?? { rows });
    }
  }
}
