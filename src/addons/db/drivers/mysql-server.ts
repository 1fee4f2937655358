import type { Socket } from 'node:net';
import mysql from 'mysql2';
import { BelfryError } from '../../../index.ts';
import { DatabaseServer, RESPONSE_TIMEOUT_MS } from './database-server.ts';
import type { ServerOptions } from './driver-contract.ts';

/** Holds the connection settings of a MariaDB or MySQL server, probes it, and cancels queries. */
export class MysqlServer extends DatabaseServer {
  readonly label: string;
  readonly database: string;
  readonly #settings: mysql.ConnectionOptions;

  constructor({ url, textDates }: ServerOptions) {
    super();
    const { hostname, port, pathname, searchParams } = new URL(url);
    this.database = decodeURIComponent(pathname.slice(1));
    if (this.database === '') throw new Error('it names no database');
    // mysql2 would ignore the TLS options of other clients, and connect without encryption.
    const tlsOption = [...searchParams.keys()].find((key) => /ssl|tls/i.test(key) && key !== 'ssl');
    if (tlsOption !== undefined) throw new Error(`mysql2 has no option "${tlsOption}"`);
    this.label = `MySQL at ${hostname}:${port || 3306}/${this.database}`;
    this.#settings = {
      uri: url,
      connectTimeout: RESPONSE_TIMEOUT_MS,
      keepAliveInitialDelay: 10_000,
      supportBigNumbers: true,
      timezone: 'Z',
      dateStrings: textDates && ['DATE'],
      // A stack trace for every query is slow. ServerConnection captures one when a query fails.
      trace: false,
    };
  }

  createPool(connectionLimit: number): mysql.Pool {
    return mysql.createPool({ ...this.#settings, connectionLimit });
  }

  /** Opens a connection outside the pool. A failure to connect shows in its first query. */
  createClient(): mysql.Connection {
    return mysql.createConnection({ ...this.#settings }).on('error', () => {});
  }

  /** Ends the client's session on the server, which stops its query and rolls back its transaction. */
  async cancel(client: mysql.Connection): Promise<void> {
    await this.#runOnce(`kill ${client.threadId}`);
  }

  /** An error from the server, such as "too many connections", counts as an answer. */
  protected async probe(): Promise<boolean> {
    const error = await this.#runOnce('do 0');
    return error === null || 'sqlMessage' in error;
  }

  /** Runs a statement on a new connection. Resolves to its error, or to `null`. */
  #runOnce(sql: string): Promise<Error | null> {
    const client = this.createClient();
    return new Promise((resolve) => {
      setTimeout(() => {
        resolve(new Error('it does not answer'));
        destroyClient(client);
      }, RESPONSE_TIMEOUT_MS).unref();
      client.query(sql, (error) => {
        resolve(error);
        client.end(() => {});
      });
    });
  }
}

/** mysql2's `destroy()` only half-closes the socket, which stays open if the server is hung. */
export function destroyClient(client: mysql.Connection): void {
  client.destroy();
  socketOf(client).destroy();
}

export function socketOf(client: mysql.Connection): Socket {
  return (client as mysql.Connection & { stream: Socket }).stream;
}

export function invalidUrl(error: unknown): BelfryError {
  return new BelfryError('BELFRY_DB_URL', `The MySQL URL cannot be used: ${(error as Error).message}.`, {
    hint: 'Write mysql://user:password@host/name, and percent-encode characters such as #, / and ? in the password. For TLS, add ?ssl={}',
  });
}
