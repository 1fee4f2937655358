import {
  Application,
  BelfryError,
  HttpError,
  HttpResponse,
  Loop,
  type Module,
  ModuleManager,
  type MvcEvent,
  type ServiceManager,
} from '../../index.ts';
import type { Identity } from '../auth/index.ts';
import type { Database } from '../db/index.ts';
import { RedisConnection } from '../redis/index.ts';
import { joinName, splitName } from './channels/channel-pattern.ts';
import { Channels } from './channels/channels.ts';
import { MemoryLog } from './log/memory-log.ts';
import type { Log } from './log/message.ts';
import { RedisLog } from './log/redis-log.ts';
import { Broadcast, type BroadcastConfig } from './sending/broadcast.ts';
import { Publisher } from './sending/publisher.ts';
import { settingsOf } from './streams/settings.ts';
import { StreamAccess } from './streams/stream-access.ts';
import { Streams } from './streams/streams.ts';

const MAX_CHANNELS = 32;

const HEADERS = {
  'content-type': 'text/event-stream; charset=utf-8',
  // `no-transform` stops compression, which would hold events back.
  'cache-control': 'no-store, no-transform',
  'x-accel-buffering': 'no',
};

/** Connects the parts: broadcasts go through the publisher into the log, and from the log to the streams. */
export class Live {
  readonly #services: ServiceManager;
  readonly #channels: Channels;
  readonly #access: StreamAccess;
  readonly #streams: Streams;
  readonly #log: Log;
  readonly #publisher: Publisher;
  readonly #broadcasts: Broadcast[] = [];
  #isFollowing = false;

  /** The other add-ons are loaded only if the application has them. */
  static async open(services: ServiceManager): Promise<Live> {
    // A subclass of an add-on's module may have another name, but it owns the same section.
    const modules = services.get(ModuleManager).modules as readonly Module[];
    const has = (section: string): boolean => modules.some(({ configShape }) => configShape?.[section] !== undefined);
    const identity = has('auth') ? (await import('../auth/index.ts')).Identity : undefined;
    const database = has('db') ? (await import('../db/index.ts')).Database : undefined;
    return new Live(
      services,
      identity && services.has(identity) ? identity : undefined,
      database && services.has(database) ? services.get(database) : undefined,
    );
  }

  constructor(services: ServiceManager, identity: typeof Identity | undefined, db: Database | undefined) {
    const application = services.get(Application);
    const settings = settingsOf(application);
    const redis = services.get(RedisConnection);
    this.#services = services;
    this.#channels = new Channels(application);
    this.#access = new StreamAccess(application, this.#channels, identity);
    this.#streams = new Streams(settings, this.#access, services.get(Loop));
    this.#log = redis.client
      ? new RedisLog(redis, this.#streams, application, settings.history)
      : new MemoryLog(this.#streams);
    this.#publisher = new Publisher(application, this.#log, db);
  }

  addBroadcast(config: BroadcastConfig, source: string): Broadcast {
    const broadcast = new Broadcast(config, source, this.#services, this.#publisher);
    this.#broadcasts.push(broadcast);
    return broadcast;
  }

  /** Describes each broadcast that no client can receive. */
  closedBroadcasts(): string[] {
    const { patterns } = this.#channels;
    return this.#broadcasts
      .filter(({ pattern }) => !patterns.some((open) => open.overlaps(pattern)))
      .map(({ pattern: { text }, source }) => {
        const problem = `${source} broadcasts to "${text}", which is closed: live.channels has no entry for it.`;
        const spelling = { given: text, known: patterns.map((each) => each.text) };
        return new BelfryError('BELFRY_CHANNEL_CLOSED', problem, { spelling, hint: 'Add one with a guard.' }).message;
      });
  }

  /** Answers a client that asks for channels. */
  async subscribe(e: MvcEvent): Promise<HttpResponse> {
    const { headers, query } = e.request;
    const given = [query.channel ?? []].flat();
    if (given.length === 0 || given.length > MAX_CHANNELS)
      throw new HttpError(400, `Name 1 to ${MAX_CHANNELS} channels, as in ?channel=news&channel=tickets/7.`);
    const channels = [...new Set(given.map((name) => joinName(splitName(name))))];
    this.#streams.requireRoom();
    const userId = await this.#access.admit(e, channels);

    const lastId = String(headers['last-event-id'] ?? query.lastEventId ?? '') || undefined;
    // An unknown id may come from an instance that is a moment ahead of this one.
    if (!this.#isFollowing || (lastId !== undefined && !this.#streams.history.has(lastId))) await this.#log.catchUp();
    this.#isFollowing = true;
    return new HttpResponse({ headers: HEADERS, body: this.#streams.open(e, channels, userId, lastId) });
  }

  /** Has every instance ask the guards of a user's streams again. This one does so even if Redis is down. */
  announceLogout(userId: string): void {
    this.#publisher.publish(`logout ${userId}`, 'announcing a logout to live streams', () => {
      if (this.#log instanceof RedisLog) this.#streams.recheckUser(userId);
      return { kind: 'logout', userId };
    });
  }

  async dispose(): Promise<void> {
    this.#log.close();
    await this.#publisher.flush();
  }
}
