import pg from 'pg';

/** How long the server may take to accept a connection, and to answer a probe. */
export const RESPONSE_TIMEOUT_MS = 2000;

/** Holds the connection settings, and probes the server to distinguish a slow query from a hung server. */
export class PostgresServer {
  /** Host, port and database, without the password. */
  readonly address: string;
  /** A client with its own connection timeout. The pool would use one limit for connecting and for queueing. */
  readonly Client: new () => pg.Client;
  #probe: Promise<boolean> | undefined;

  constructor(url: string) {
    const settings: pg.ClientConfig = {
      connectionString: url,
      connectionTimeoutMillis: RESPONSE_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: 10_000,
      types: { getTypeParser: parserFor as typeof pg.types.getTypeParser },
    };
    this.Client = class extends pg.Client {
      constructor() {
        super(settings);
        // An 'error' event with no listener would end the process. The running query rejects with the same error.
        this.on('error', () => {});
      }
    };
    const { host, port, database } = new this.Client();
    this.address = `${host}:${port}/${database}`;
  }

  /** Probes on a new connection. Concurrent callers share one probe. An error from the server counts as an answer. */
  isAnswering(): Promise<boolean> {
    return (this.#probe ??= this.#runProbe().finally(() => (this.#probe = undefined)));
  }

  async #runProbe(): Promise<boolean> {
    const client = new this.Client();
    const timer = setTimeout(() => client.connection.stream.destroy(), RESPONSE_TIMEOUT_MS);
    try {
      await client.connect();
      await client.query('select 1');
      return true;
    } catch (error) {
      return error instanceof pg.DatabaseError;
    } finally {
      void client.end().finally(() => clearTimeout(timer));
    }
  }
}

/** Parses a `bigint`, such as `count(*)`, as a number, like SQLite. It stays text if a number would lose digits. */
function parserFor(type: number, format?: 'text' | 'binary'): unknown {
  if (type !== pg.types.builtins.INT8 || format === 'binary') return pg.types.getTypeParser(type, format);
  return (text: string) => (Number.isSafeInteger(Number(text)) ? Number(text) : text);
}
