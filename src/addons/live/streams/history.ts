const MAX_BYTES = 32 * 1024 * 1024;

interface Recorded {
  readonly channel: string;
  readonly frame: Buffer;
}

/** The latest events, for clients that reconnect. It has no gaps. */
export class History {
  /** The id of the newest message. */
  position: string | undefined;
  readonly #size: number;
  /** Oldest first. The first entry only marks the earliest point from which a client can resume. */
  readonly #entries = new Map<string, Recorded | undefined>();
  #bytes = 0;

  constructor(size: number) {
    this.#size = size;
  }

  /** A message that is not an event is added without one, because a client may resume from it. */
  add(id: string, event?: Recorded): void {
    this.position = id;
    this.#entries.set(id, event);
    this.#bytes += event?.frame.length ?? 0;
    for (const [oldest, entry] of this.#entries) {
      if (oldest === id || (this.#entries.size <= this.#size + 1 && this.#bytes <= MAX_BYTES)) break;
      this.#entries.delete(oldest);
      this.#bytes -= entry?.frame.length ?? 0;
    }
  }

  clear(): void {
    this.#entries.clear();
    this.#bytes = 0;
  }

  has(id: string): boolean {
    return this.#entries.has(id);
  }

  /** Returns the frames of these channels after an id, or `undefined` if the history does not reach back to it. */
  after(id: string, channels: readonly string[]): Buffer[] | undefined {
    if (!this.has(id)) return undefined;
    const frames: Buffer[] = [];
    if (id === this.position) return frames;
    let isPast = false;
    for (const [each, event] of this.#entries) {
      if (isPast && event && channels.includes(event.channel)) frames.push(event.frame);
      isPast ||= each === id;
    }
    return frames;
  }
}
