import { SessionStore, type SessionUpdate, type StoredSession, withChanges } from './session-store.ts';

const MAX_SIZE = 32 * 1024 * 1024;
/** The estimated bytes that the objects for one session, and for one field, use in addition to their text. */
const SESSION_OVERHEAD = 300;
const FIELD_OVERHEAD = 60;

/** Keeps sessions in this process. When the store is full, it removes the least recently written sessions. */
export class MemoryStore extends SessionStore {
  /** In the order of their last writes, which is close to the order of their expiry. */
  readonly #sessions = new Map<string, StoredSession & { readonly size: number }>();
  #size = 0;

  async read(id: string): Promise<StoredSession | undefined> {
    return this.#findUnexpired(id);
  }

  async create(id: string, session: StoredSession): Promise<void> {
    this.#put(id, session);
  }

  async update(id: string, { changes, expiresAt, newId }: SessionUpdate): Promise<boolean> {
    const session = this.#findUnexpired(id);
    if (session === undefined) return false;
    this.#remove(id);
    this.#put(newId ?? id, { fields: withChanges(session.fields, changes), expiresAt });
    return true;
  }

  async destroy(id: string): Promise<void> {
    this.#remove(id);
  }

  #findUnexpired(id: string): StoredSession | undefined {
    const session = this.#sessions.get(id);
    return session && session.expiresAt > Date.now()
      ? { fields: session.fields, expiresAt: session.expiresAt }
      : undefined;
  }

  #put(id: string, { fields, expiresAt }: StoredSession): void {
    let size = SESSION_OVERHEAD;
    for (const [name, text] of Object.entries(fields)) size += FIELD_OVERHEAD + name.length + text.length;
    const now = Date.now();
    for (const [oldId, old] of this.#sessions) {
      if (old.expiresAt > now && this.#size + size <= MAX_SIZE) break;
      this.#remove(oldId);
    }
    this.#sessions.set(id, { fields, expiresAt, size });
    this.#size += size;
  }

  #remove(id: string): void {
    this.#size -= this.#sessions.get(id)?.size ?? 0;
    this.#sessions.delete(id);
  }
}
