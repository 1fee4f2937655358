import type { Redis, RedisOptions } from 'ioredis';
import { BelfryError, HttpError, type Logger } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';

const TIMEOUT_MS = 2000;

const OPTIONS = {
  lazyConnect: true,
  // A command is sent immediately or fails. A pending command fails when its connection closes, and is never resent.
  enableOfflineQueue: false,
  autoResendUnfulfilledCommands: false,
  maxRetriesPerRequest: 0,
  // The connection to an unresponsive server is closed, so that only the pending commands wait for the timeout.
  connectTimeout: TIMEOUT_MS,
  commandTimeout: TIMEOUT_MS,
  socketTimeout: TIMEOUT_MS,
  disconnectTimeout: 200,
  retryStrategy: (attempts: number) => Math.min(attempts * 50, 500) + Math.floor(Math.random() * 100),
  // After a failover the old primary is a replica. A new connection to the same address reaches the new primary.
  reconnectOnError: (error: Error) => error.message.startsWith('READONLY'),
} satisfies RedisOptions;

/** Replies of a server that is there but cannot serve. Any other error reply is a fault of the command. */
const OUT_OF_SERVICE = /\b(?:LOADING|BUSY|READONLY|OOM|MISCONF|MASTERDOWN|NOREPLICAS|NOAUTH|TRYAGAIN|CLUSTERDOWN)\b/;
const CONNECTION_LOST = /^(?:Command timed out|Stream isn't writeable|Connection is closed|Command cannot be queued)/;

/** The application's connection to Redis. It reconnects by itself, and logs one line as an outage starts and one as it ends. */
export class RedisConnection {
  /** `undefined` if the application has no Redis. */
  readonly url: string | undefined;
  /** The prefix for every key. Callers must add it, because the client does not. */
  readonly prefix: string;
  /** Do not send blocking commands: two seconds without a reply count as an outage. */
  readonly client: Redis | undefined;
  #outage: Error | undefined;

  constructor(url: string | undefined, prefix: string, client: Redis | undefined) {
    this.url = url;
    this.prefix = prefix;
    this.client = client;
  }

  /** Waits for the first attempt to connect, but not for its success. */
  static async open(url: string | undefined, prefix: string, logger: Logger): Promise<RedisConnection> {
    if (url === undefined) return new RedisConnection(url, prefix, undefined);
    checkUrl(url);
    const ioredis = await loadPeer('ioredis', 'A Redis URL', () => import('ioredis'));
    const client = new ioredis.Redis(url, OPTIONS);
    const connection = new RedisConnection(url, prefix, client);
    connection.#watch(client, logger);
    // A server that is loading its data answers, and yet may not be ready for minutes.
    await new Promise<unknown>((resolve) => {
      const timer = setTimeout(resolve, TIMEOUT_MS);
      const settle = (): void => resolve(clearTimeout(timer));
      client.connect().then(settle, settle);
    });
    return connection;
  }

  /** Runs commands. While Redis is down or silent it rejects quickly, with a 503. Other failures are passed on. */
  async run<Result>(work: (client: Redis) => Promise<Result>): Promise<Result> {
    const { client } = this;
    if (client === undefined) {
      throw new BelfryError('BELFRY_NO_REDIS', 'Redis is needed, but the application has no URL for it.', {
        hint: 'Set REDIS_URL, or redis.url in the configuration.',
      });
    }
    if (!isReady(client)) throw unavailable(this.#outage ?? new Error('it is not connected'));
    try {
      return await work(client);
    } catch (error) {
      throw error instanceof HttpError || (isReady(client) && !isOutage(error)) ? error : unavailable(error);
    }
  }

  /** Waits for pending commands if the server is still connected, and then disconnects. */
  async dispose(): Promise<void> {
    const { client } = this;
    if (client === undefined) return;
    if (isReady(client)) await client.quit().catch(() => {});
    client.disconnect();
  }

  #watch(client: Redis, logger: Logger): void {
    client.on('error', (error: Error) => {
      if (this.#outage === undefined) logger.warn('Redis is unavailable; requests that need it get a 503', { error });
      this.#outage = error;
    });
    client.on('ready', () => {
      if (this.#outage !== undefined) logger.warn('Redis is available again');
      this.#outage = undefined;
    });
  }
}

function isReady(client: Redis): boolean {
  return client.status === 'ready';
}

function isOutage(error: unknown): boolean {
  return error instanceof Error && (error.name === 'ReplyError' ? OUT_OF_SERVICE : CONNECTION_LOST).test(error.message);
}

/** Wraps an outage in a 503. The cause names Redis, because the messages of ioredis do not. */
function unavailable(failure: unknown): HttpError {
  const { message, code } = Object(failure) as NodeJS.ErrnoException;
  const cause = Object.assign(new Error(`Redis cannot be used: ${message || code}`, { cause: failure }), { code });
  return new HttpError(503, 'The service is unavailable for the moment.', { cause, headers: { 'retry-after': '1' } });
}

/** ioredis would take a mistyped URL for a host name. The error leaves the URL out, since it may hold a password. */
function checkUrl(url: string): void {
  if (url.startsWith('/') || (/^rediss?:\/\//.test(url) && URL.canParse(url))) return;
  throw new BelfryError('BELFRY_INVALID_CONFIG', 'redis.url, or REDIS_URL, is no Redis URL.', {
    hint: "Write redis://[user:password@]host[:port][/db], rediss:// for TLS, or a socket's path. Percent-encode the password.",
  });
}
