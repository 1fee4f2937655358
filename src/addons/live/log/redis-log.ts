import { AsyncLocalStorage } from 'node:async_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import type { Application } from '../../../index.ts';
import { isReply, isTemporaryRefusal, permanentRefusal, type RedisConnection } from '../../redis/index.ts';
import { decodeMessage, encodeMessage } from './message-format.ts';
import type { Log, LogReader, Message } from './message.ts';

const BLOCK_MS = 5000;
const RETRY_MS = 250;
/** Even with a short history, Redis keeps enough for an instance that is a moment behind. */
const MIN_LENGTH = 1000;

/** Each entry names the one before it, so that a reader notices when entries were trimmed or lost in a restart. */
const APPEND = `
local last = redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1)[1]
if last and ARGV[3] == 'if-empty' then return end
if not last and ARGV[3] ~= 'if-empty' then
  last = { redis.call('XADD', KEYS[1], '*', 'previous', '', 'message', ARGV[4]) }
end
redis.call('XADD', KEYS[1], 'MAXLEN', '~', ARGV[1], '*', 'previous', last and last[1] or '', 'message', ARGV[2])`;

type Entry = [id: string, fields: string[]];

/** The log as a Redis stream. A process reads it only from its first connection on, so a worker just writes. */
export class RedisLog implements Log {
  readonly #inBootContext = AsyncLocalStorage.snapshot();
  readonly #closed = new AbortController();
  readonly #redis: RedisConnection;
  readonly #reader: LogReader;
  readonly #application: Application;
  readonly #key: string;
  readonly #length: number;
  #blocking: Redis | undefined;
  /** The id of the last entry that was read. */
  #position: string | undefined;
  /** Whether a client has connected while the log could not be read, so that it has no starting point. */
  #wasUnreadable = false;
  /** How many messages could not be written, and have not been announced as lost yet. */
  #lost = 0;
  #reported: string | undefined;

  constructor(redis: RedisConnection, reader: LogReader, application: Application, history: number) {
    this.#redis = redis;
    this.#reader = reader;
    this.#application = application;
    this.#key = `${redis.prefix}live`;
    this.#length = Math.max(history + 1, MIN_LENGTH);
    redis.client!.on('ready', () => void this.#announceLoss().catch(() => {}));
  }

  async append(message: Message): Promise<void> {
    try {
      await this.#announceLoss();
      await this.#write(message, 'always');
    } catch (error) {
      this.#lost++;
      throw error;
    }
  }

  async catchUp(): Promise<void> {
    if (this.#closed.signal.aborted) return;
    this.#inBootContext(() => this.#startFollowing());
    await this.#readAll().catch((error: unknown) => this.#report(error));
    if (this.#position === undefined) this.#wasUnreadable = true;
  }

  close(): void {
    this.#closed.abort();
    this.#blocking?.disconnect();
  }

  async #announceLoss(): Promise<void> {
    const lost = this.#lost;
    if (lost === 0) return;
    await this.#write({ kind: 'reset' }, 'always');
    this.#lost = Math.max(0, this.#lost - lost);
  }

  #write(message: Message, when: 'always' | 'if-empty'): Promise<unknown> {
    const args = [this.#length, encodeMessage(message), when, encodeMessage({ kind: 'reset' })];
    return this.#redis.run((client) => client.eval(APPEND, 1, this.#key, ...args));
  }

  async #readAll(): Promise<void> {
    // A client needs the id of some entry to resume from.
    if (this.#position === undefined) await this.#write({ kind: 'reset' }, 'if-empty');
    this.#take(await this.#redis.run((client) => client.xrange(this.#key, this.#position ?? '-', '+')));
  }

  #startFollowing(): void {
    if (this.#blocking !== undefined) return;
    const timeout = BLOCK_MS * 2;
    const client = this.#redis.duplicate({ commandTimeout: timeout, socketTimeout: timeout, lazyConnect: false });
    // The main connection logs outages.
    void this.#follow((this.#blocking = client.on('error', () => {})));
  }

  async #follow(client: Redis): Promise<void> {
    const { signal } = this.#closed;
    while (!signal.aborted) {
      try {
        if (client.status !== 'ready') await sleep(RETRY_MS / 10, undefined, { signal });
        else if (this.#position === undefined) await this.#readAll();
        else this.#take((await client.xread('BLOCK', BLOCK_MS, 'STREAMS', this.#key, this.#position))?.[0]?.[1] ?? []);
      } catch (error) {
        this.#report(error);
        await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
      }
    }
  }

  /** Both connections deliver entries, so some may have been read already. */
  #take(entries: readonly Entry[]): void {
    // Clients without a starting point must not get old events as if they were new.
    const skipsPast = this.#position === undefined && this.#wasUnreadable;
    for (const [id, [, previous, , text]] of skipsPast ? entries.slice(-1) : entries) {
      if (this.#position !== undefined && !isAfter(id, this.#position)) continue;
      const message = decodeMessage(text);
      if (skipsPast) this.#reader.read(id, { kind: 'reset' });
      else {
        if (previous !== this.#position && message.kind !== 'reset') this.#reader.read(previous!, { kind: 'reset' });
        this.#reader.read(id, message);
      }
      this.#position = id;
    }
  }

  /** Reports what an outage does not explain, such as a missing permission, and only once. */
  #report(failure: unknown): void {
    const error = permanentRefusal(failure) ?? failure;
    const isLasting =
      (error as { code?: string }).code === 'BELFRY_REDIS_REFUSED' || (isReply(error) && !isTemporaryRefusal(error));
    if (!isLasting || String(error) === this.#reported) return;
    this.#reported = String(error);
    this.#application.reportError(error, 'reading live events from Redis');
  }
}

/** Compares two ids of a stream, which are `<milliseconds>-<sequence>`. */
function isAfter(id: string, other: string): boolean {
  const [[time, sequence], [otherTime, otherSequence]] = [id, other].map((each) => each.split('-').map(Number)) as [
    number[],
    number[],
  ];
  return time === otherTime ? sequence! > otherSequence! : time! > otherTime!;
}
