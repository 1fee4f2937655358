/**
 * A stream of results that can free its connection by reading the rest into memory. A connection runs one query at a
 * time, so a query between two streamed rows would otherwise wait forever.
 */
export class BufferableStream<Item> {
  readonly #source: AsyncIterableIterator<Item>;
  readonly #buffer: Item[] = [];
  #buffering: Promise<void> | undefined;

  constructor(source: AsyncIterableIterator<Item>) {
    this.#source = source;
  }

  async *read(): AsyncIterableIterator<Item> {
    try {
      while (this.#buffering === undefined) {
        const next = await this.#source.next();
        if (next.done) return;
        yield next.value;
      }
      await this.#buffering;
      yield* this.#buffer;
    } finally {
      if (this.#buffering === undefined) await this.#source.return?.();
    }
  }

  /** Resolves when the connection is free. An error of the stream goes to its reader. */
  bufferRest(): Promise<void> {
    this.#buffering ??= (async () => {
      for await (const item of this.#source) this.#buffer.push(item);
    })();
    return this.#buffering.catch(() => {});
  }
}
