import { AsyncLocalStorage } from 'node:async_hooks';
import { type Handle, HttpError, type Loop, type MvcEvent } from '../../../index.ts';
import type { LogReader, Message } from '../log/message.ts';
import type { LiveSettings } from './settings.ts';
import { EventStream } from './event-stream.ts';
import { eventFrame, positionFrame, resetFrame, retryFrame } from './frames.ts';
import { History } from './history.ts';
import type { StreamAccess } from './stream-access.ts';

const MAX_SWEEP_MS = 1000;

/** The open streams of this process. It passes each message of the log to the streams that it concerns. */
export class Streams implements LogReader {
  readonly history: History;
  readonly #inBootContext = AsyncLocalStorage.snapshot();
  readonly #settings: LiveSettings;
  readonly #access: StreamAccess;
  readonly #loop: Loop;
  readonly #sweepMs: number;
  readonly #all = new Set<EventStream>();
  readonly #byChannel = new Map<string, Set<EventStream>>();
  readonly #byUser = new Map<string, Set<EventStream>>();
  #timer: Handle | undefined;

  constructor(settings: LiveSettings, access: StreamAccess, loop: Loop) {
    this.history = new History(settings.history);
    this.#settings = settings;
    this.#access = access;
    this.#loop = loop;
    this.#sweepMs = Math.ceil(Math.min(MAX_SWEEP_MS, settings.recheckMs / 4, settings.heartbeatMs / 4));
  }

  /** Throws a 503 if there is no room for another stream. */
  requireRoom(): void {
    if (this.#all.size >= this.#settings.maxConnections)
      throw new HttpError(503, 'There are too many live connections.', { headers: { 'retry-after': '5' } });
  }

  /** Returns a stream that starts with what the client has missed since `lastId`. */
  open(e: MvcEvent, channels: readonly string[], userId: string | undefined, lastId: string | undefined): EventStream {
    this.requireRoom();
    const { heartbeatMs, maxBufferedBytes, recheckMs } = this.#settings;
    const { position } = this.history;
    const stream = new EventStream(e, channels, userId, maxBufferedBytes);
    const missed = lastId === undefined ? [] : this.history.after(lastId, channels);
    const size = missed?.reduce((sum, frame) => sum + frame.length, 0) ?? Infinity;
    const replay = size > maxBufferedBytes ? [resetFrame(position)] : missed!;
    for (const frame of [retryFrame(), ...replay, positionFrame(position)]) stream.push(frame);

    stream.heartbeatAt = this.#within(heartbeatMs);
    stream.recheckAt = this.#within(recheckMs);
    this.#all.add(stream);
    for (const channel of channels) addTo(this.#byChannel, channel, stream);
    if (userId !== undefined) addTo(this.#byUser, userId, stream);
    this.#timer ??= this.#inBootContext(() => this.#loop.every(this.#sweepMs, () => this.#sweep()));
    return stream.on('close', () => this.#remove(stream));
  }

  read(id: string, message: Message): void {
    if (message.kind === 'event') {
      const frame = eventFrame(id, message.event, message.data);
      this.history.add(id, { channel: message.channel, frame });
      for (const stream of this.#byChannel.get(message.channel) ?? []) stream.send(frame);
    } else if (message.kind === 'logout') {
      this.history.add(id);
      this.recheckUser(message.userId);
    } else {
      this.history.clear();
      this.history.add(id);
      const frame = resetFrame(id);
      for (const stream of this.#all) stream.send(frame);
    }
  }

  /** Asks the guards of a user's streams now. Until they have answered, those streams get nothing. */
  recheckUser(userId: string): void {
    for (const stream of this.#byUser.get(userId) ?? [])
      void stream.holdDuring(this.#inBootContext(() => this.#access.recheck(stream)));
  }

  #sweep(): void {
    const now = performance.now();
    const heartbeat = positionFrame(this.history.position);
    for (const stream of this.#all) {
      if (now >= stream.heartbeatAt) {
        stream.heartbeatAt = this.#within(this.#settings.heartbeatMs);
        if (stream.isAbandoned) stream.destroy();
        else stream.send(heartbeat);
      }
      if (now >= stream.recheckAt) {
        stream.recheckAt = Infinity;
        void this.#inBootContext(() => this.#access.recheck(stream)).then(
          () => (stream.recheckAt = this.#within(this.#settings.recheckMs)),
        );
      }
    }
  }

  /** Returns a time in the second half of the period, so that clients who came together are not all due together. */
  #within(periodMs: number): number {
    return performance.now() + (periodMs - this.#sweepMs) * (0.5 + Math.random() / 2);
  }

  #remove(stream: EventStream): void {
    this.#all.delete(stream);
    for (const channel of stream.channels) removeFrom(this.#byChannel, channel, stream);
    if (stream.userId !== undefined) removeFrom(this.#byUser, stream.userId, stream);
    if (this.#all.size > 0) return;
    this.#timer?.cancel();
    this.#timer = undefined;
  }
}

function addTo(index: Map<string, Set<EventStream>>, key: string, stream: EventStream): void {
  index.set(key, (index.get(key) ?? new Set<EventStream>()).add(stream));
}

function removeFrom(index: Map<string, Set<EventStream>>, key: string, stream: EventStream): void {
  const streams = index.get(key);
  if (streams?.delete(stream) && streams.size === 0) index.delete(key);
}
