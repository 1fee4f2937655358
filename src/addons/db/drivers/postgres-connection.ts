import type { CompiledQuery, QueryResult } from 'kysely';
import pg from 'pg';
import { BelfryError } from '../../../index.ts';
import type { WriteRefusal } from './database-server.ts';
import type { ServerOptions } from './driver-contract.ts';
import { atEndOfTurn } from './end-of-turn.ts';
import type { PostgresClient, PostgresServer } from './postgres-server.ts';
import type { QueryCallback } from './postgres-statement.ts';
import { toPostgres } from './postgres-values.ts';
import { ServerConnection } from './server-connection.ts';

/** The classes of SQLSTATE for a lost connection and for a server that is going down. */
const CONNECTION_LOST = /^(08(?!P01)|57P)/;
const WRITE_REFUSALS: Record<string, WriteRefusal> = { '25006': 'read-only', '53100': 'full' };

export class PostgresConnection extends ServerConnection<pg.QueryResult> {
  readonly #client: PostgresClient;
  readonly #server: PostgresServer;
  readonly #textDates: boolean;

  constructor(client: PostgresClient, server: PostgresServer, options: ServerOptions) {
    super(server, options.hasRequestTimedOut);
    this.#client = client.on('error', this.noteFailure);
    this.#server = server;
    this.#textDates = options.textDates;
  }

  async executeQuery<Row>({ sql, parameters }: CompiledQuery): Promise<QueryResult<Row>> {
    const values = parameters.map((value) => toPostgres(value, this.#textDates));
    // For SQL with several statements, pg returns a list of results.
    const results = (await this.query(sql, values)) as pg.QueryResult | pg.QueryResult[];
    const { command, rowCount, rows } = Array.isArray(results) ? results.at(-1)! : results;
    const changesRows = /^(INSERT|UPDATE|DELETE|MERGE)$/.test(command);
    return { rows: rows as Row[], ...(changesRows && { numAffectedRows: BigInt(rowCount ?? 0) }) };
  }

  async commit(): Promise<void> {
    if ((await this.sendCommit()).command !== 'ROLLBACK') return;
    const problem = 'PostgreSQL has rolled the transaction back, since a query in it failed.';
    throw new BelfryError('BELFRY_DB_ROLLED_BACK', problem, {
      hint: 'To go on after a query that may fail, put it in a transaction of its own inside this one.',
    });
  }

  /** Returns the client to its pool. */
  release(): void {
    (this.#client as unknown as pg.PoolClient).off('error', this.noteFailure).release(!this.isReusable);
  }

  /** The promise of pg would capture a stack trace that `query` replaces, and would keep the request alive for longer. */
  protected send(sql: string, values: unknown[] = []): Promise<pg.QueryResult> {
    return new Promise((resolve, reject) => {
      const done: QueryCallback = (error, result) => (error ? reject(error) : atEndOfTurn(() => resolve(result)));
      const { statements } = this.#client;
      if (this.transaction !== undefined || !statements.accepts(sql, values))
        return this.#client.query(sql, values, done);
      statements.run(sql, values, done, () => {
        if (!this.hasFailed) this.#client.query(sql, values, done);
        else reject(new Error('The query was interrupted.'));
      });
    });
  }

  protected classify(error: unknown): 'lost' | WriteRefusal | undefined {
    if (!(error instanceof pg.DatabaseError)) return undefined;
    const { code = '', severity, routine } = error;
    // PgBouncer closes the connection after each error of its own. Those have the code 08P01 and name no routine.
    const isFromPooler = code === '08P01' && routine === undefined;
    return CONNECTION_LOST.test(code) || severity === 'FATAL' || isFromPooler ? 'lost' : WRITE_REFUSALS[code];
  }

  protected cancelQuery(): Promise<void> {
    return this.#server.cancel(this.#client);
  }

  protected destroySocket(): void {
    this.#client.connection.stream.destroy();
  }
}
