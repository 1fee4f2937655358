import { TEST_MAILBOX } from '../../conventions/index.ts';
import {
  Application,
  type BaseEvent,
  BelfryError,
  HttpError,
  HttpResponse,
  Logger,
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
import { checkDeclaredParams } from './sending/declared-params.ts';
import { Publisher } from './sending/publisher.ts';
import { settingsOf } from './streams/settings.ts';
import { StreamAccess } from './streams/stream-access.ts';
import { Streams } from './streams/streams.ts';

/** A `listeners` entry with `broadcast`. */
export interface BroadcastEntry {
  readonly broadcast: BroadcastConfig;
  readonly name?: string;
  readonly event?: string | readonly string[];
  readonly listener?: unknown;
  readonly optional?: boolean;
  readonly enabled?: boolean;
}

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
  /** Whether a broadcast can reach a browser, or the log has said that it cannot. */
  #isReachKnown: boolean;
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
    // Only a test application has the mailbox. A test may trigger an event without expecting any browser.
    this.#isReachKnown = this.#log instanceof RedisLog || services.has(TEST_MAILBOX);
    this.#publisher = new Publisher(application, this.#log, db);
  }

  /** Checks an entry, and returns its listener. */
  listenerFor(entry: BroadcastEntry, source: string): (e: BaseEvent) => void {
    const config = entry.broadcast;
    const events = [entry.event ?? []].flat();
    if (events.length === 0) {
      throw new BelfryError('BELFRY_INVALID_CONFIG', `${source} has a "broadcast", but no "event".`, {
        hint: 'Name the event that browsers should get.',
      });
    }
    const sender = new Broadcast(config, source, this.#services, this.#publisher);
    const modules = this.#services.get(ModuleManager).modules as readonly Module[];
    const used = [...sender.pattern.parameters, ...(config.fields ?? [])];
    for (const name of events) checkDeclaredParams(modules, name, used, source);
    if (!entry.optional && !isSwitchedOff(entry, this.#services.get(Application))) this.#checkChannel(sender);
    const broadcast = (e: BaseEvent): void => {
      if (!this.#isReachKnown) this.#warnOfNoReach(e.name);
      sender.send(e);
    };
    return broadcast;
  }

  /** Notes that this process takes requests, unlike a worker or a command. */
  noteServer(): void {
    this.#isReachKnown = true;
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

  #checkChannel({ pattern, source }: Broadcast): void {
    const application = this.#services.get(Application);
    const { patterns } = this.#channels;
    if (patterns.some((open) => open.overlaps(pattern))) return;
    application.reportMistake(
      new BelfryError(
        'BELFRY_CHANNEL_CLOSED',
        `${source} broadcasts to "${pattern.text}", which is closed: live.channels has no entry for it.`,
        {
          spelling: { given: pattern.text, known: patterns.map((each) => each.text) },
          hint: 'Add one with a guard. To keep it closed, give it a guard that returns false.',
        },
      ),
    );
  }

  #warnOfNoReach(event: string): void {
    this.#isReachKnown = true;
    const { message } = new BelfryError(
      'BELFRY_BROADCAST_LOST',
      `The broadcast of "${event}" reaches no browser, because this process serves no requests and there is no Redis.`,
      { hint: 'Set REDIS_URL, so that workers and commands can reach the web processes.' },
    );
    this.#services.get(Logger).warn(message);
  }
}

/** The last entry of a name that has `enabled` decides. */
function isSwitchedOff(entry: BroadcastEntry, { config }: Application): boolean {
  const entries = (config.listeners ?? []) as readonly (Partial<BroadcastEntry> | null)[];
  const last = entries.findLast((each) => entry.name != null && each?.name === entry.name && each.enabled != null);
  return (last ?? entry).enabled === false;
}
