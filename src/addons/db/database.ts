import type { ColumnDefinitionBuilder, Kysely, RawBuilder, SelectQueryBuilder, StringReference } from 'kysely';
import type { Paged, PageOptions, SelectQuery, WantedPage } from './paged.ts';

/**
 * The application's tables. Each module adds its own.
 *
 * @example
 * declare module 'belfry/db' {
 *   interface Tables { posts: { id: Generated<number>; title: string } }
 * }
 */
export interface Tables {}

/**
 * The application's Kysely, as a service. While `db.transaction().execute(work)` runs, every query that any service or
 * listener makes through it joins that transaction, and a transaction inside it is a savepoint.
 *
 * @example
 * await db.transaction().execute(async () => {
 *   await db.insertInto('posts').values({ title }).execute();
 *   db.afterCommit(() => cache.clear());
 * });
 */
// Kysely is an optional peer that is loaded at boot, so the class is only the token and the interface is its type.
// oxlint-disable-next-line typescript/no-unsafe-declaration-merging
export abstract class Database {}

// oxlint-disable-next-line typescript/no-unsafe-declaration-merging
export interface Database extends Kysely<Tables> {
  /** Whether the running code is inside a transaction. */
  readonly isTransaction: boolean;
  /** Defines an auto-increment primary key on any dialect: `.addColumn('id', 'integer', db.autoId)`. */
  readonly autoId: (column: ColumnDefinitionBuilder) => ColumnDefinitionBuilder;
  /** The current time as SQL, in the format in which a `Date` is stored: `column.defaultTo(db.now)`. */
  readonly now: RawBuilder<never>;
  /**
   * Runs the hook after the outermost transaction commits. If the hook fails, the error goes to `runtime.error`. Throws
   * outside a transaction.
   */
  afterCommit(hook: () => unknown): void;
  /**
   * Runs the hook after the current transaction or savepoint is rolled back. Errors are handled as in `afterCommit`.
   */
  afterRollback(hook: (reason: unknown) => unknown): void;
  /** Runs `work` outside the current transaction. On SQLite, a write in `work` waits until the transaction ends. */
  outsideTransaction<Result>(work: () => Result): Result;
  /**
   * Returns one page of an ordered query, with the totals. `wanted` may be a request's query: only its `page` and `size`
   * are read, and an invalid one is a 422.
   *
   * @example
   * const posts = await db.paginate(db.selectFrom('posts').selectAll().orderBy('id'), this.request.query);
   */
  paginate<Row>(query: SelectQuery<Row>, wanted: WantedPage, options?: PageOptions): Promise<Paged<Row>>;
  /**
   * Narrows a query to the rows that have every word of `text` in one of these text columns. Case is ignored, and no
   * character is a wildcard. A blank text changes nothing.
   *
   * @example
   * const found = await db.search(db.selectFrom('posts').selectAll(), ['title', 'body'], 'church bells').execute();
   */
  search<Schema, Table extends keyof Schema, Row>(
    query: SelectQueryBuilder<Schema, Table, Row>,
    columns: readonly NoInfer<StringReference<Schema, Table>>[],
    text: string | undefined,
  ): SelectQueryBuilder<Schema, Table, Row>;
}

/** One change to a module's schema, configured as `db.migrations.<module>.<name>`. It runs in its own transaction. */
export interface Migration {
  /** Set `false` for statements that cannot run in a transaction, such as `create index concurrently` or `vacuum`. */
  readonly transaction?: boolean;
  /** While this is `true`, the migration does not run. A restart then cannot record one that is half written. */
  readonly draft?: boolean;
  up(db: Database): unknown;
  /** Undoes `up`, for `belfry migrate --down`. */
  down?(db: Database): unknown;
}
