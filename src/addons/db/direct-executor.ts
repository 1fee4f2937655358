import {
  type CompiledQuery,
  DefaultConnectionProvider,
  DefaultQueryExecutor,
  type Dialect,
  type Driver,
  type QueryResult,
} from 'kysely';

/** A driver that can run a query without giving out a connection. */
export interface DirectDriver extends Driver {
  executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>>;
}

/**
 * Passes each query straight to the driver. Kysely's own executor makes about twenty promises on the way, and with
 * `AsyncLocalStorage` they cost more than a small SQLite query. The copies that `withPlugin` and `connection` make are
 * Kysely's own executors.
 */
export class DirectExecutor extends DefaultQueryExecutor {
  readonly #driver: DirectDriver;

  constructor(dialect: Dialect, driver: DirectDriver) {
    super(dialect.createQueryCompiler(), dialect.createAdapter(), new DefaultConnectionProvider(driver));
    this.#driver = driver;
  }

  override executeQuery<Row>(query: CompiledQuery): Promise<QueryResult<Row>> {
    return this.#driver.executeQuery(query);
  }
}
