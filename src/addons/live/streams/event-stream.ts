import { Readable } from 'node:stream';
import type { MvcEvent } from '../../../index.ts';

/** The body of one client's response. Frames are shared between all clients, and never copied. */
export class EventStream extends Readable {
  readonly event: MvcEvent;
  readonly channels: readonly string[];
  /** Who was logged in when the stream was opened. */
  readonly userId: string | undefined;
  /** When the next heartbeat and the next call of the guards are due, on the clock of `performance.now()`. */
  heartbeatAt: number = 0;
  recheckAt: number = 0;
  readonly #maxBytes: number;
  #isEnded = false;
  #holds = 0;
  #held: Buffer[] | undefined;
  #heldBytes = 0;

  constructor(event: MvcEvent, channels: readonly string[], userId: string | undefined, maxBytes: number) {
    super();
    this.event = event;
    this.channels = channels;
    this.userId = userId;
    this.#maxBytes = maxBytes;
  }

  override _read(): void {}

  /** Whether the response is over, although the stream was never told. That happens if it was never sent. */
  get isAbandoned(): boolean {
    const { raw } = this.event.request.fastify.reply;
    return raw.destroyed || raw.writableEnded;
  }

  /** Drops a client that does not keep up. Its browser reconnects, and resumes from the history. */
  send(frame: Buffer): void {
    if (this.#isEnded || this.destroyed) return;
    if (this.readableLength + this.#heldBytes > this.#maxBytes) return this.#cut();
    if (this.#holds === 0) return void this.push(frame);
    (this.#held ??= []).push(frame);
    this.#heldBytes += frame.length;
  }

  /** Keeps frames back until `pending` has settled. If the stream is ended meanwhile, the client never gets them. */
  async holdDuring(pending: Promise<void>): Promise<void> {
    this.#holds++;
    await pending;
    if (--this.#holds > 0) return;
    const held = this.#held ?? [];
    this.#held = undefined;
    this.#heldBytes = 0;
    for (const frame of held) this.send(frame);
  }

  end(): void {
    if (this.#isEnded || this.destroyed) return;
    this.#isEnded = true;
    // A client that is behind could keep the connection for ever by not reading the rest.
    if (this.readableLength > 0) this.#cut();
    else this.push(null);
  }

  #cut(): void {
    this.#isEnded = true;
    this.event.request.fastify.reply.raw.destroy();
    this.destroy();
  }
}
