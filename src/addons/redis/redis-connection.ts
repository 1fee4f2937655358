import type { Redis, RedisOptions } from 'ioredis';
import { BelfryError, HttpError, type Logger } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';
import { checkUrl } from './redis-url.ts';
import { isFromReplica, isReply, isTemporaryRefusal, permanentRefusal } from './replies.ts';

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
  reconnectOnError: isFromReplica,
} satisfies RedisOptions;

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
  /** Why Redis refuses the connection, if retrying cannot fix that. */
  #refusal: BelfryError | undefined;

  constructor(url: string | undefined, prefix: string, client: Redis | undefined) {
    this.url = url;
    this.prefix = prefix;
    this.client = client;
  }

  /** Waits for the first attempt to connect. Throws if Redis refuses it permanently, but not if Redis is down. */
  static async open(url: string | undefined, prefix: string, logger: Logger): Promise<RedisConnection> {
    if (url === undefined) return new RedisConnection(url, prefix, undefined);
    checkUrl(url);
    const ioredis = await loadPeer('ioredis', 'A Redis URL', () => import('ioredis'));
    const client = requireDatabase(new ioredis.Redis(url, OPTIONS));
    const connection = new RedisConnection(url, prefix, client);
    connection.#watch(client);
    // A server that is loading its data answers, and yet may not be ready for minutes.
    await new Promise<unknown>((resolve) => {
      const timer = setTimeout(resolve, TIMEOUT_MS);
      const settle = (): void => resolve(clearTimeout(timer));
      client.connect().then(settle, settle);
    });
    if (connection.#refusal === undefined) {
      connection.#log(client, logger);
      return connection;
    }
    client.disconnect();
    throw connection.#refusal;
  }

  /** Opens another connection to the same database. The caller must listen for its errors, and close it. */
  duplicate(options: RedisOptions): Redis {
    return requireDatabase(this.client!.duplicate(options) as Redis);
  }

  /** Runs commands. While Redis is down or silent it rejects quickly, with a 503. Other failures are passed on. */
  async run<Result>(work: (client: Redis) => Promise<Result>): Promise<Result> {
    const { client } = this;
    if (client === undefined) {
      throw new BelfryError('BELFRY_NO_REDIS', 'Redis is needed, but the application has no URL for it.', {
        hint: 'Set REDIS_URL, or redis.url in the configuration.',
      });
    }
    if (!isReady(client)) throw unavailable(this.#refusal ?? this.#outage ?? new Error('it is not connected'));
    sendTogether(client);
    try {
      return await work(client);
    } catch (error) {
      if (error instanceof HttpError) throw error;
      throw permanentRefusal(error) ?? (isReady(client) && !isOutage(error) ? error : unavailable(error));
    }
  }

  /** Waits for pending commands if the server is still connected, and then disconnects. */
  async dispose(): Promise<void> {
    const { client } = this;
    if (client === undefined) return;
    if (isReady(client)) await client.quit().catch(() => {});
    client.disconnect();
  }

  #watch(client: Redis): void {
    client.on('error', (error: Error) => {
      this.#outage = error;
      this.#refusal = permanentRefusal(error) ?? this.#refusal;
    });
    client.on('ready', () => (this.#outage = this.#refusal = undefined));
  }

  /** Logs the start and the end of an outage, and a permanent refusal that appears during one. */
  #log(client: Redis, logger: Logger): void {
    let logged: 'outage' | 'refusal' | undefined;
    const logFailure = (): void => {
      const state = this.#refusal ? 'refusal' : 'outage';
      if (state === logged) return;
      logged = state;
      if (this.#refusal)
        logger.error('Redis refuses the connection; requests that need it get a 503', { error: this.#refusal });
      else logger.warn('Redis is unavailable; requests that need it get a 503', { error: this.#outage });
    };
    if (this.#outage) logFailure();
    client.on('error', logFailure);
    client.on('ready', () => {
      if (logged) logger.warn('Redis is available again');
      logged = undefined;
    });
  }
}

/** If SELECT fails, ioredis only emits an error and then uses database 0. This closes such a connection before it is used. */
function requireDatabase(client: Redis): Redis {
  return client.on('error', (error) => {
    if (isReply(error) && error.command?.name === 'select') client.disconnect(true);
  });
}

/** Holds the socket's writes until the running code has ended, so that a batch of requests makes one system call. */
function sendTogether({ stream }: Redis): void {
  if (stream.writableCorked > 0) return;
  stream.cork();
  process.nextTick(() => stream.uncork());
}

function isReady(client: Redis): boolean {
  return client.status === 'ready';
}

function isOutage(error: unknown): boolean {
  return isTemporaryRefusal(error) || (error instanceof Error && CONNECTION_LOST.test(error.message));
}

/** Wraps an outage in a 503. The cause names Redis, because the messages of ioredis do not. */
function unavailable(failure: unknown): HttpError {
  const { message, code } = Object(failure) as NodeJS.ErrnoException;
  const cause = Object.assign(new Error(`Redis cannot be used: ${message || code}`, { cause: failure }), { code });
  return new HttpError(503, 'The service is unavailable for the moment.', { cause, headers: { 'retry-after': '1' } });
}
