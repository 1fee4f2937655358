import {
  type ColumnDefinitionBuilder,
  type Dialect,
  Kysely,
  MssqlAdapter,
  MysqlAdapter,
  PostgresAdapter,
  type RawBuilder,
  sql,
  SqliteAdapter,
  type Transaction,
  type TransactionBuilder,
  type TransactionSettings,
  validateTransactionSettings,
} from 'kysely';
import type { Database, Tables } from './database.ts';
import type { ExtendedDriver } from './drivers/driver-contract.ts';
import { ObservedDriver } from './observed-driver.ts';
import type { QueryObserver } from './query-observer.ts';
import type { Paged, PageOptions, SelectQuery, WantedPage } from './paged.ts';
import { paginate } from './paginate.ts';
import { search } from './search.ts';
import { AmbientDriver } from './transactions/ambient-driver.ts';
import type { TransactionFrame } from './transactions/transaction-frame.ts';
import type { Transactions } from './transactions/transactions.ts';

interface Dependencies {
  readonly dialect: Dialect;
  readonly driver: ExtendedDriver;
  readonly transactions: Transactions;
  readonly observer?: QueryObserver | undefined;
}

/**
 * Implements the service `Database`. An instance with `pinned` is the argument of a transaction's callback, and all its
 * queries belong to that transaction.
 */
export class AmbientDatabase extends Kysely<Tables> implements Database {
  readonly #deps: Dependencies;
  readonly #pinned: TransactionFrame | undefined;

  constructor(deps: Dependencies, pinned?: TransactionFrame) {
    const { dialect, driver, transactions, observer } = deps;
    const ambient = new AmbientDriver(driver, (writes) => transactions.frameFor(writes, pinned));
    super({
      dialect: {
        createDriver: () => (observer ? new ObservedDriver(ambient, observer) : ambient),
        createAdapter: () => dialect.createAdapter(),
        createQueryCompiler: () => dialect.createQueryCompiler(),
        createIntrospector: (db) => dialect.createIntrospector(db),
      },
    });
    this.#deps = deps;
    this.#pinned = pinned;
  }

  override get isTransaction(): boolean {
    return this.#deps.transactions.frameFor(true, this.#pinned) !== undefined;
  }

  get driver(): ExtendedDriver {
    return this.#deps.driver;
  }

  get now(): RawBuilder<never> {
    const { adapter } = this.getExecutor();
    if (adapter instanceof SqliteAdapter) return sql`(strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))`;
    // The parentheses make it an expression, which MySQL accepts as the default of a column of any precision.
    return adapter instanceof MysqlAdapter ? sql`(current_timestamp(3))` : sql`current_timestamp`;
  }

  readonly autoId = (column: ColumnDefinitionBuilder): ColumnDefinitionBuilder => {
    const { adapter } = this.getExecutor();
    if (adapter instanceof PostgresAdapter) return column.primaryKey().generatedByDefaultAsIdentity();
    return adapter instanceof MssqlAdapter ? column.primaryKey().identity() : column.primaryKey().autoIncrement();
  };

  override transaction(): TransactionBuilder<Tables> {
    return this.transactionWith({});
  }

  /** Kysely's version would return a plain instance, whose transactions are not shared. */
  override withTables<More extends Record<string, Record<string, unknown>>>(): Kysely<Tables & More> {
    return this as unknown as Kysely<Tables & More>;
  }

  afterCommit(hook: () => unknown): void {
    this.#deps.transactions.addHook('afterCommit', hook, this.#pinned);
  }

  afterRollback(hook: (reason: unknown) => unknown): void {
    this.#deps.transactions.addHook('afterRollback', hook, this.#pinned);
  }

  outsideTransaction<Result>(work: () => Result): Result {
    return this.#deps.transactions.outside(work);
  }

  paginate<Row>(query: SelectQuery<Row>, wanted: WantedPage, options: PageOptions = {}): Promise<Paged<Row>> {
    return paginate(this, query, wanted, options);
  }

  readonly search: Database['search'] = (query, columns, text) => search(this, query, columns, text);

  override async destroy(): Promise<void> {
    if (this.#pinned !== undefined) return;
    await this.#deps.transactions.close();
    await this.#deps.driver.destroy();
  }

  /** Returns a replacement for Kysely's builder, whose `execute` cannot run hooks or be aborted from outside. */
  transactionWith(settings: TransactionSettings): TransactionBuilder<Tables> {
    const { dialect, driver, transactions } = this.#deps;
    const builder: Pick<TransactionBuilder<Tables>, 'setAccessMode' | 'setIsolationLevel' | 'execute'> = {
      setAccessMode: (accessMode) => this.transactionWith({ ...settings, accessMode }),
      setIsolationLevel: (isolationLevel) => this.transactionWith({ ...settings, isolationLevel }),
      execute: async (work) => {
        validateTransactionSettings(settings);
        return transactions.run({ dialect, driver, settings }, this.#pinned, (frame) =>
          work(new AmbientDatabase(this.#deps, frame) as unknown as Transaction<Tables>),
        );
      },
    };
    return builder as TransactionBuilder<Tables>;
  }
}
