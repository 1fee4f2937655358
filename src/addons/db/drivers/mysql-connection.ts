import type { CompiledQuery, QueryResult } from 'kysely';
import type mysql from 'mysql2';
import { BelfryError } from '../../../index.ts';
import type { WriteRefusal } from './database-server.ts';
import { checkDate, checkText, type ServerOptions, unsupportedValue } from './driver-contract.ts';
import { destroyClient, type MysqlServer } from './mysql-server.ts';
import { ServerConnection } from './server-connection.ts';

type Result = mysql.ResultSetHeader | unknown[];

const SYNTAX_ERROR = 1064;
const DEADLOCK = 1213;
const OPTION_PREVENTS_STATEMENT = 1290;
/** The server's status flag for an open transaction. */
const IN_TRANSACTION = 1;
const PROBLEMS: Record<number, 'lost' | WriteRefusal> = {
  1021: 'full', // ER_DISK_FULL
  1036: 'read-only', // ER_OPEN_AS_READONLY
  1047: 'lost', // ER_UNKNOWN_COM_ERROR, from a Galera node that is not ready
  1053: 'lost', // ER_SERVER_SHUTDOWN
  1114: 'full', // ER_RECORD_FILE_FULL
  1153: 'lost', // ER_NET_PACKET_TOO_LARGE, after which the server closes the connection
  1792: 'read-only', // ER_CANT_EXECUTE_IN_READ_ONLY_TRANSACTION
  1836: 'read-only', // ER_READ_ONLY_MODE
  1927: 'lost', // ER_CONNECTION_KILLED
  4031: 'lost', // ER_CLIENT_INTERACTION_TIMEOUT
};
/** The common statements before which the server commits the open transaction. */
const COMMITS_IMPLICITLY =
  /^\s*(alter|truncate|rename|lock|optimize|grant|revoke|(create|drop)(?!\s+(or\s+replace\s+)?temporary))\b/i;

export class MysqlConnection extends ServerConnection<Result> {
  readonly #client: mysql.Connection;
  readonly #server: MysqlServer;
  /** mysql2 never calls back the queries of a connection that was destroyed. */
  readonly #rejections = new Set<(reason: Error) => void>();
  /** The error with which the server has rolled back the open transaction. */
  #rolledBackBy: unknown;

  constructor(client: mysql.Connection, server: MysqlServer, options: ServerOptions) {
    super(server, options.hasRequestTimedOut);
    this.#client = client.on('error', this.noteFailure);
    this.#server = server;
  }

  async executeQuery<Row>({ sql, parameters, query }: CompiledQuery): Promise<QueryResult<Row>> {
    const values = parameters.map(toMysql);
    this.#checkNotRolledBack();
    if (this.transaction !== undefined && !this.transaction.isMigration && COMMITS_IMPLICITLY.test(sql)) {
      const problem = `MySQL would commit the open transaction before "${sql.trim().split(/\s/, 1)[0]}".`;
      throw new BelfryError('BELFRY_DB_TRANSACTION', problem, {
        hint: 'Run the statement in a migration, or before or after the transaction.',
      });
    }
    try {
      return toQueryResult(await this.query(sql, values));
    } catch (error) {
      if (this.transaction !== undefined && (await this.#hasEndedTransaction(error))) this.#rolledBackBy = error;
      throw explainSyntaxError(error, query);
    }
  }

  async commit(): Promise<void> {
    this.#checkNotRolledBack();
    await this.sendCommit();
  }

  override async rollBack(): Promise<void> {
    await super.rollBack();
    this.#rolledBackBy = undefined;
  }

  /** Returns the client to its pool, or closes it. */
  release(canReuse: boolean = true): void {
    this.#client.off('error', this.noteFailure);
    if (canReuse && this.isReusable) (this.#client as mysql.PoolConnection).release();
    else destroyClient(this.#client);
  }

  protected send(sql: string, values?: unknown[]): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#client.query(sql, values as mysql.QueryValues, (error, result) => {
        this.#rejections.delete(reject);
        if (error) reject(error);
        else resolve(result as Result);
      });
      this.#rejections.add(reject);
    });
  }

  protected classify(error: unknown): 'lost' | WriteRefusal | undefined {
    const { fatal, errno = 0, message } = error as mysql.QueryError;
    if (fatal) return 'lost';
    return errno === OPTION_PREVENTS_STATEMENT && /read.only/.test(message) ? 'read-only' : PROBLEMS[errno];
  }

  protected cancelQuery(): Promise<void> {
    return this.#server.cancel(this.#client);
  }

  protected destroySocket(): void {
    destroyClient(this.#client);
    for (const reject of this.#rejections) reject(new Error('the connection was closed'));
  }

  /** Most errors undo only their statement. A deadlock undoes the transaction, and other errors can be set to. */
  async #hasEndedTransaction(error: unknown): Promise<boolean> {
    if ((error as mysql.QueryError).errno === DEADLOCK) return true;
    // In a migration, DDL ends transactions all the time.
    if (this.transaction?.isMigration) return false;
    const status = (await this.query('do 0').catch(() => undefined)) as mysql.ResultSetHeader | undefined;
    return status !== undefined && (status.serverStatus & IN_TRANSACTION) === 0;
  }

  /** Without this check, each statement after a deadlock that was caught would be committed by itself. */
  #checkNotRolledBack(): void {
    if (this.#rolledBackBy === undefined) return;
    throw new BelfryError('BELFRY_DB_ROLLED_BACK', 'MySQL has rolled the transaction back after an earlier failure.', {
      hint: 'After a deadlock, run the whole transaction again.',
      cause: this.#rolledBackBy,
    });
  }
}

/** mysql2 writes values into the SQL text, where an object, a list or NaN would become SQL of another meaning. */
function toMysql(value: unknown): unknown {
  checkText(value);
  if (value instanceof Date) return checkDate(value);
  if (value instanceof Uint8Array) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (value == null || Number.isFinite(value) || ['string', 'boolean', 'bigint'].includes(typeof value)) return value;
  throw unsupportedValue('MySQL', value);
}

/** Names the clause that Kysely offers but this server lacks. The server's message quotes the SQL from where it failed. */
function explainSyntaxError(cause: unknown, query: CompiledQuery['query']): unknown {
  const { errno, message } = cause as mysql.QueryError;
  if (errno !== SYNTAX_ERROR) return cause;
  if ('onConflict' in query && query.onConflict !== undefined) {
    return new BelfryError('BELFRY_DB_UNSUPPORTED', 'MariaDB and MySQL have no onConflict().', {
      hint: 'Use onDuplicateKeyUpdate(), or catch the error and check it with isUniqueViolation().',
      cause,
    });
  }
  if (!message.includes("near 'returning")) return cause;
  return new BelfryError('BELFRY_DB_UNSUPPORTED', 'This server has no returning() on this kind of query.', {
    hint: 'Select the row afterwards. The result of an insert has its insertId.',
    cause,
  });
}

function toQueryResult<Row>(result: Result): QueryResult<Row> {
  // A procedure returns a list of result sets.
  if (Array.isArray(result)) return { rows: (Array.isArray(result[0]) ? result[0] : result) as Row[] };
  const { affectedRows, changedRows, insertId } = result;
  return {
    rows: [],
    numAffectedRows: BigInt(affectedRows),
    numChangedRows: BigInt(changedRows),
    ...(insertId !== 0 && { insertId: BigInt(insertId) }),
  };
}
