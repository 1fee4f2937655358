import type { CompiledQuery, DatabaseConnection, Driver, QueryResult, TransactionSettings } from 'kysely';
import { BelfryError } from '../../../index.ts';
import { type ExtendedDriver, isSelect, type SavepointArguments } from '../drivers/driver-contract.ts';
import type { TransactionFrame } from './transaction-frame.ts';

type FindFrame = (writes: boolean) => TransactionFrame | undefined;

/**
 * Sends each query to its caller's transaction, or to the real driver if there is none. It does not open or close the
 * real driver.
 */
export class AmbientDriver implements Driver {
  readonly #driver: ExtendedDriver;
  readonly #find: FindFrame;

  constructor(driver: ExtendedDriver, find: FindFrame) {
    this.#driver = driver;
    this.#find = find;
  }

  async init(): Promise<void> {}

  async destroy(): Promise<void> {}

  /** Runs a query without giving out a connection. */
  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const frame = this.#find(true) && this.#find(!isSelect(query));
    if (frame !== undefined) return frame.query(query);
    return this.#driver.executeQuery?.(query) ?? this.#executeOnConnection(query);
  }

  async acquireConnection(): Promise<DatabaseConnection> {
    return this.#find(true) ? new AmbientConnection(this, this.#find) : this.#driver.acquireConnection();
  }

  async releaseConnection(connection: DatabaseConnection): Promise<void> {
    if (!(connection instanceof AmbientConnection)) await this.#driver.releaseConnection(connection);
  }

  /** Called only by `startTransaction()`, and by the copies that `withPlugin` and `withSchema` return. */
  async beginTransaction(connection: DatabaseConnection, settings: TransactionSettings): Promise<void> {
    if (!(connection instanceof AmbientConnection)) return this.#driver.beginTransaction(connection, settings);
    throw new BelfryError('BELFRY_DB_TRANSACTION', 'This kind of transaction cannot begin inside another.', {
      hint: 'Call transaction().execute() on the Database service itself.',
    });
  }

  commitTransaction(connection: DatabaseConnection): Promise<void> {
    return this.#driver.commitTransaction(connection);
  }

  rollbackTransaction(connection: DatabaseConnection): Promise<void> {
    return this.#driver.rollbackTransaction(connection);
  }

  savepoint(...args: SavepointArguments): Promise<void> {
    return this.#driver.savepoint!(...args);
  }

  rollbackToSavepoint(...args: SavepointArguments): Promise<void> {
    return this.#driver.rollbackToSavepoint!(...args);
  }

  async releaseSavepoint(...args: SavepointArguments): Promise<void> {
    await this.#driver.releaseSavepoint?.(...args);
  }

  async #executeOnConnection<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    const connection = await this.#driver.acquireConnection();
    try {
      return await connection.executeQuery<Row>(query);
    } finally {
      await this.#driver.releaseConnection(connection);
    }
  }
}

/** Chooses the transaction when each query runs, because the choice can depend on whether the query writes. */
class AmbientConnection implements DatabaseConnection {
  readonly #driver: AmbientDriver;
  readonly #find: FindFrame;

  constructor(driver: AmbientDriver, find: FindFrame) {
    this.#driver = driver;
    this.#find = find;
  }

  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return this.#driver.executeQuery(query);
  }

  async *streamQuery<Row>(query: CompiledQuery, chunkSize?: number): AsyncIterableIterator<QueryResult<Row>> {
    const frame = this.#find(!isSelect(query));
    if (frame !== undefined) yield* frame.stream<Row>(query, chunkSize);
    else yield await this.executeQuery<Row>(query);
  }
}
