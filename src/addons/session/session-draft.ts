import { HttpError } from '../../index.ts';
import { HEADER_FIELD, nameOf } from './session-format.ts';

/** A session's values as one request sees them, and the changes that the request has made. */
export class SessionDraft {
  /** The changes by field. `null` means that the field is deleted. */
  readonly changes: Map<string, string | null> = new Map();
  readonly #fields = new Map<string, string>();
  readonly #stored: Readonly<Record<string, string>>;
  readonly #maxBytes: number;

  constructor(fields: Readonly<Record<string, string>>, maxBytes: number) {
    this.#stored = fields;
    for (const field of Object.keys(fields)) if (field !== HEADER_FIELD) this.#fields.set(field, fields[field]!);
    this.#maxBytes = maxBytes;
  }

  get fields(): ReadonlyMap<string, string> {
    return this.#fields;
  }

  /**
   * Checks the size limit only if the value grows, because concurrent requests may together have exceeded the limit.
   */
  set(field: string, text: string): void {
    const growth = bytesOf(field, text) - bytesOf(field, this.#fields.get(field));
    if (growth > 0 && this.#bytes() + growth > this.#maxBytes) {
      throw new HttpError(
        413,
        `The session has no room for ${nameOf(field)}: it would be over ${this.#maxBytes} bytes (limits.sessionBytes).`,
      );
    }
    this.#fields.set(field, text);
    this.changes.set(field, text);
  }

  delete(field: string): void {
    if (this.#fields.delete(field)) this.changes.set(field, null);
  }

  /** Undoes the deletion of a field. A field that is still in the store needs no write. */
  restore(field: string, text: string): void {
    this.#fields.set(field, text);
    if (field in this.#stored) this.changes.delete(field);
    else this.changes.set(field, text);
  }

  #bytes(): number {
    let bytes = 0;
    for (const [field, text] of this.#fields) bytes += bytesOf(field, text);
    return bytes;
  }
}

function bytesOf(field: string, text: string | undefined): number {
  return text === undefined ? 0 : Buffer.byteLength(field) + Buffer.byteLength(text);
}
