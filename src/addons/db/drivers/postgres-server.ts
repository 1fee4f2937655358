import { connect, type Socket } from 'node:net';
import pg from 'pg';
import { DatabaseServer, RESPONSE_TIMEOUT_MS } from './database-server.ts';
import type { ServerOptions } from './driver-contract.ts';
import { RepeatedSelects } from './postgres-repeated-selects.ts';
import { StatementCache } from './postgres-statement-cache.ts';
import { typeParsers } from './postgres-values.ts';

/** The code that marks a CancelRequest in PostgreSQL's protocol. */
const CANCEL_REQUEST = 80877102;
/** PgBouncer's messages for a server that it cannot reach, as opposed to one that is busy. */
const POOLER_HAS_NO_SERVER = /cannot connect to server|server login has been failing|server conn crashed/;

export interface PostgresClient extends pg.Client {
  readonly statements: StatementCache;
}

/** Holds the connection settings, probes the server, and cancels queries. */
export class PostgresServer extends DatabaseServer {
  readonly label: string;
  /** A client with its own connection timeout. The pool would use one limit for connecting and for queueing. */
  readonly Client: new () => PostgresClient;

  constructor({ url, textDates, prepare }: ServerOptions) {
    super();
    const settings: pg.ClientConfig = {
      connectionString: url,
      connectionTimeoutMillis: RESPONSE_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      types: typeParsers(textDates),
    };
    const selects = new RepeatedSelects(prepare);
    this.Client = class extends pg.Client {
      readonly statements = new StatementCache(this, selects);

      constructor() {
        super(settings);
        // An 'error' event with no listener would end the process. The running query rejects with the same error.
        this.on('error', () => {});
      }
    };
    const { host, port, database } = new this.Client();
    this.label = `PostgreSQL at ${host}:${port}/${database}`;
  }

  /** Sends a CancelRequest. Unlike `pg_cancel_backend`, it needs no free connection and passes through PgBouncer. */
  cancel(client: pg.Client): Promise<void> {
    const { host, port, processID, secretKey } = client as pg.Client & { processID: number; secretKey: number };
    const message = Buffer.alloc(16);
    [message.length, CANCEL_REQUEST, processID, secretKey].forEach((word, n) => message.writeInt32BE(word, n * 4));
    // A host name may have several addresses, and only one of them runs the query.
    const { remoteAddress = host } = client.connection.stream as Socket;
    const socket = host.startsWith('/') ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, remoteAddress);
    socket.setTimeout(RESPONSE_TIMEOUT_MS, () => socket.destroy());
    socket.on('error', () => {});
    socket.resume().write(message);
    return new Promise((resolve) => socket.once('close', () => resolve()));
  }

  /**
   * A completed login counts as an answer, because behind PgBouncer the query may wait in line behind slow ones. The
   * query is still sent, since PgBouncer refuses it when the server is down.
   */
  protected async probe(): Promise<boolean> {
    const client = new this.Client();
    const timer = setTimeout(() => client.connection.stream.destroy(), RESPONSE_TIMEOUT_MS);
    let isLoggedIn = false;
    try {
      await client.connect();
      isLoggedIn = true;
      await client.query('select 1');
      return true;
    } catch (error) {
      return error instanceof pg.DatabaseError ? !POOLER_HAS_NO_SERVER.test(error.message) : isLoggedIn;
    } finally {
      void client.end().finally(() => clearTimeout(timer));
    }
  }
}
