const MAX_BYTES = 16 * 1024 * 1024;
/** What an entry takes besides its content, so that many tiny files are bounded too. */
const ENTRY_BYTES = 2048;

/** Keeps the contents of files up to a total size. When it is full, the one that was added first is dropped. */
export class FileMemory<Content> {
  readonly #entries = new Map<string, { readonly stamp: string; readonly content: Content; readonly bytes: number }>();
  #bytes = 0;

  get(file: string, stamp: string): Content | undefined {
    const entry = this.#entries.get(file);
    return entry?.stamp === stamp ? entry.content : undefined;
  }

  set(file: string, stamp: string, content: Content, size: number): void {
    this.#delete(file);
    const bytes = size + ENTRY_BYTES;
    this.#entries.set(file, { stamp, content, bytes });
    this.#bytes += bytes;
    for (const oldest of this.#entries.keys()) {
      if (this.#bytes <= MAX_BYTES) break;
      this.#delete(oldest);
    }
  }

  #delete(file: string): void {
    this.#bytes -= this.#entries.get(file)?.bytes ?? 0;
    this.#entries.delete(file);
  }
}
