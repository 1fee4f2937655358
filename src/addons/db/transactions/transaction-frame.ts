import type { CompiledQuery, Dialect, Driver, QueryResult } from 'kysely';
import { BelfryError } from '../../../index.ts';
import { causeCode, type Connection, type Settings } from '../drivers/driver-contract.ts';
import { Mutex } from '../drivers/mutex.ts';
import { BufferableStream } from './bufferable-stream.ts';

export interface TransactionSource {
  readonly dialect: Dialect;
  readonly driver: Driver;
  readonly settings: Settings;
}

export type Hook = (reason?: unknown) => unknown;

/**
 * A transaction, or a savepoint inside one. It runs one query or savepoint at a time, so that rolling back a savepoint
 * undoes only the work of that savepoint.
 */
export class TransactionFrame {
  readonly parent: TransactionFrame | undefined;
  readonly root: TransactionFrame;
  /** Identifies the request, job or command that began the transaction. */
  readonly scope: object | undefined;
  readonly hooks: { afterCommit: Hook[]; afterRollback: Hook[] } = { afterCommit: [], afterRollback: [] };
  /**
   * The state is `committed` as soon as the commit starts. `unknown` means that the server did not answer the commit.
   */
  state: 'open' | 'committed' | 'rolled back' | 'unknown' = 'open';
  /** Why it was rolled back. */
  reason: unknown;
  /** Whether the transaction's callback is still running. */
  isCallbackRunning: boolean = true;
  /** Whether `runtime.error` was triggered inside this frame. */
  hasReportedError: boolean = false;
  readonly #source: TransactionSource;
  readonly #connection: Connection;
  readonly #savepoint: string;
  readonly #mutex = new Mutex();
  #child: TransactionFrame | undefined;
  /** Set on the root: the latest stream on the connection, which may still be open. */
  #stream: BufferableStream<unknown> | undefined;
  #rollback: Promise<void> | undefined;

  private constructor(
    source: TransactionSource,
    connection: Connection,
    scope: object | undefined,
    parent?: TransactionFrame,
  ) {
    this.#source = source;
    this.#connection = connection;
    this.#savepoint = parent ? `${parent.#savepoint}_` : 'belfry';
    this.scope = scope;
    this.parent = parent;
    this.root = parent?.root ?? this;
  }

  static async begin(source: TransactionSource, scope: object | undefined): Promise<TransactionFrame> {
    const { driver, settings } = source;
    const connection = await driver.acquireConnection();
    try {
      await driver.beginTransaction(connection, settings);
    } catch (error) {
      if (settings.isMigration) await driver.rollbackTransaction(connection).catch(() => {});
      await driver.releaseConnection(connection);
      throw error;
    }
    return new TransactionFrame(source, connection, scope);
  }

  /** Begins a savepoint, which holds this frame's mutex until it ends. */
  async nest(): Promise<TransactionFrame> {
    if (this.#source.driver.savepoint === undefined)
      throw new BelfryError('BELFRY_DB_TRANSACTION', 'This dialect has no savepoints, so transactions cannot nest.');
    await this.#acquire();
    const child = new TransactionFrame(this.#source, this.#connection, this.scope, this);
    try {
      await child.#onSavepoint('savepoint');
      if (this.state === 'rolled back') throw this.#endedError();
    } catch (error) {
      this.#mutex.release();
      throw error;
    }
    return (this.#child = child);
  }

  async query<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    await this.#acquire();
    try {
      return await this.#connection.executeQuery<Row>(query);
    } finally {
      this.#mutex.release();
    }
  }

  async *stream<Row>(query: CompiledQuery, chunkSize?: number): AsyncIterableIterator<QueryResult<Row>> {
    let stream: BufferableStream<QueryResult<Row>>;
    // The mutex is released at once, because the code that reads a stream may run queries between rows.
    await this.#acquire();
    try {
      this.root.#stream = stream = new BufferableStream(this.#connection.streamQuery<Row>(query, chunkSize));
    } finally {
      this.#mutex.release();
    }
    yield* stream.read();
  }

  /** Waits for earlier queries, then commits. If it throws, the caller must call `rollBack`. */
  async commit(): Promise<void> {
    await this.#acquire();
    this.state = 'committed';
    try {
      if (this.parent) await this.#onSavepoint('releaseSavepoint');
      else await this.#source.driver.commitTransaction(this.#connection);
    } catch (error) {
      this.state = causeCode(error) === 'BELFRY_DB_COMMIT_UNKNOWN' ? 'unknown' : 'open';
      if (this.state === 'unknown') await this.#release();
      throw error;
    } finally {
      this.#mutex.release();
    }
    this.parent?.hooks.afterCommit.push(...this.hooks.afterCommit.splice(0));
    this.parent?.hooks.afterRollback.push(...this.hooks.afterRollback.splice(0));
    await this.#release();
  }

  /** Does nothing once the commit has begun. With `interrupt`, it does not wait for a running query. */
  rollBack(reason: unknown, interrupt: boolean = false): Promise<void> {
    if (this.state === 'open') {
      this.state = 'rolled back';
      this.reason = reason;
      this.#rollback = this.#undo();
    }
    if (interrupt && this.state === 'rolled back' && this.isCallbackRunning) this.#connection.interrupt?.();
    return this.#rollback ?? Promise.resolve();
  }

  async #undo(): Promise<void> {
    void this.#child?.rollBack(this.reason);
    await this.#lockConnection();
    try {
      if (this.parent === undefined) await this.#source.driver.rollbackTransaction(this.#connection);
      else {
        await this.#onSavepoint('rollbackToSavepoint');
        await this.#onSavepoint('releaseSavepoint');
      }
    } catch (error) {
      // If the savepoint cannot be rolled back, the parent must not commit its work. The caller gets the original
      // error.
      void this.parent?.rollBack(error);
    }
    this.#mutex.release();
    await this.#release();
  }

  async #release(): Promise<void> {
    if (this.parent === undefined) return this.#source.driver.releaseConnection(this.#connection);
    // If the parent is being rolled back, it takes over the hooks, because nothing else may be left to run them.
    if (this.parent.state === 'rolled back')
      this.parent.hooks.afterRollback.push(...this.hooks.afterRollback.splice(0));
    this.parent.#child = undefined;
    this.parent.#mutex.release();
  }

  async #acquire(): Promise<void> {
    if (this.state !== 'open') throw this.#endedError();
    await this.#lockConnection();
    if (this.state === 'open') return;
    this.#mutex.release();
    throw this.#endedError();
  }

  async #lockConnection(): Promise<void> {
    await this.#mutex.acquire();
    const stream = this.root.#stream;
    this.root.#stream = undefined;
    if (stream !== undefined) await stream.bufferRest();
  }

  #endedError(): unknown {
    if (this.state === 'rolled back' && this.isCallbackRunning) return this.reason;
    return new BelfryError('BELFRY_DB_TRANSACTION_ENDED', 'A query belongs to a transaction that is already over.', {
      hint: 'Await all work inside the transaction. Work that is meant to outlive it goes in db.outsideTransaction().',
      cause: this.reason,
    });
  }

  async #onSavepoint(action: 'savepoint' | 'releaseSavepoint' | 'rollbackToSavepoint'): Promise<void> {
    const compiler = this.#source.dialect.createQueryCompiler();
    await this.#source.driver[action]?.(this.#connection, this.#savepoint, compiler.compileQuery.bind(compiler));
  }
}
