import { randomUUID } from 'node:crypto';
import pg from 'pg';

/** The result is `undefined` if there is an error. */
export type QueryCallback = (error: Error | null | undefined, result: pg.QueryResult) => void;

type Primitive = string | number | bigint | boolean | null;

/** The methods of pg that its type declarations leave out or describe wrongly. */
interface Protocol {
  readonly stream: { cork(): void; uncork(): void };
  close(target: { type: 'S'; name: string }): void;
  parse(statement: { name: string; text: string }): void;
  describe(target: { type: 'S'; name: string }): void;
  bind(portal: { statement: string; values: (string | null)[] }): void;
  execute(): void;
  sync(): void;
}
const Query = pg.Query as unknown as new (
  sql: string,
  values: undefined,
  callback: QueryCallback,
) => { handleRowDescription(columns: unknown): void };

/** A named statement on one connection. */
export class Statement {
  /** It is random, so that no pooler can take it for the statement of another client. */
  readonly name: string = `belfry_${randomUUID()}`;
  readonly sql: string;
  readonly preparedAt: number;
  /** The server's description of the result. It refuses to run the statement once that is out of date. */
  columns: unknown;

  constructor(sql: string, preparedAt: number) {
    this.sql = sql;
    this.preparedAt = preparedAt;
  }
}

/** One run of a statement. pg's own named queries cannot be closed, and have their result described on every run. */
export class StatementRun extends Query implements pg.Submittable {
  readonly #statement: Statement;
  readonly #values: (string | null)[];
  readonly #namesToClose: string[];

  /** `values` must be primitive. The run empties `namesToClose`. */
  constructor(statement: Statement, values: unknown[], namesToClose: string[], callback: QueryCallback) {
    super(statement.sql, undefined, callback);
    this.#statement = statement;
    this.#values = (values as Primitive[]).map((value) => (value === null ? null : String(value)));
    this.#namesToClose = namesToClose;
  }

  submit(connection: pg.Connection): void {
    const protocol = connection as unknown as Protocol;
    const { name, sql, columns } = this.#statement;
    protocol.stream.cork();
    while (this.#namesToClose.length > 0) protocol.close({ type: 'S', name: this.#namesToClose.pop()! });
    if (columns === undefined) {
      protocol.parse({ name, text: sql });
      protocol.describe({ type: 'S', name });
    } else super.handleRowDescription(columns);
    protocol.bind({ statement: name, values: this.#values });
    protocol.execute();
    protocol.sync();
    protocol.stream.uncork();
  }

  override handleRowDescription(columns: unknown): void {
    this.#statement.columns = columns;
    super.handleRowDescription(columns);
  }
}
