// `logoutEverywhere()` stores a cut-off time for the user, as one more record in the session store. A login copies the
// current cut-off into its session, and a session whose copy is older or missing has ended. The store therefore needs no
// index of a user's sessions, and the clocks of different instances need not agree.
import { hash } from 'node:crypto';
import { fieldOf } from './session-format.ts';
import { DatabaseStore } from './stores/database-store.ts';
import { RedisStore } from './stores/redis-store.ts';
import type { SessionStore, StoredSession } from './stores/session-store.ts';

/** The container in which `belfry/auth` keeps a `Login`. */
export const LOGIN_CONTAINER = 'belfry.auth';

export interface Login {
  userId: string | number;
  /** The user's cut-off time at the login, if there was one. */
  cutoff: number;
}

const VERSION = 1;
/** A request that was running at the cut-off may still renew its session. */
const MARGIN_MS = 86_400_000;
/** How many sessions' users are remembered. Each takes about 250 bytes. */
const MAX_REMEMBERED = 10_000;
const USER_FIELD = fieldOf(LOGIN_CONTAINER, 'userId');
const COPY_FIELD = fieldOf(LOGIN_CONTAINER, 'cutoff');

/** Reads and writes the users' cut-off times. */
export class LoginCutoffs {
  readonly #store: SessionStore;
  readonly #lifeMs: number;
  /** The user whom each session had when it was last read, as stored, and the id of that user's cut-off. */
  readonly #users = new Map<string, { readonly user: string; readonly cutoffId: string }>();

  /** A session that has been cut off is never renewed, so a cut-off only has to last as long as a session can. */
  constructor(store: SessionStore, lifeMs: number) {
    this.#store = store;
    this.#lifeMs = lifeMs + MARGIN_MS;
  }

  /**
   * Reads a session. Returns `undefined` if its user has logged out everywhere since its login. If the session was read
   * before, the same round trip also reads the cut-off of the user that it had then. No cut-off is ever remembered.
   */
  async readSession(id: string): Promise<StoredSession | undefined> {
    const store = this.#store;
    const known = this.#users.get(id);
    const both = known !== undefined && canReadPair(store) ? await store.readPair(id, known.cutoffId) : undefined;
    const session = both === undefined ? await store.read(id) : both[0];
    const user = session?.fields[USER_FIELD];
    if (session == null || user === undefined) return session;
    const isAsExpected = both !== undefined && user === known!.user;
    const cutoff = timeOf(isAsExpected ? both[1] : await store.read(this.#remember(id, user)));
    return cutoff === undefined || Number(session.fields[COPY_FIELD]) >= cutoff ? session : undefined;
  }

  async read(userId: Login['userId']): Promise<number | undefined> {
    return timeOf(await this.#store.read(idOf(userId)));
  }

  /** Ends every session that the user has now. */
  async advance(userId: Login['userId']): Promise<void> {
    const at = Math.max(Date.now(), ((await this.read(userId)) ?? 0) + 1);
    const record = { fields: { cutoff: JSON.stringify({ version: VERSION, at }) }, expiresAt: at + this.#lifeMs };
    if (this.#store instanceof DatabaseStore) await this.#store.put(idOf(userId), record);
    else await this.#put(idOf(userId), record);
  }

  /** Returns the id of the user's cut-off. */
  #remember(sessionId: string, user: string): string {
    const cutoffId = idOf(JSON.parse(user) as Login['userId']);
    if (this.#users.size >= MAX_REMEMBERED) this.#users.clear();
    if (canReadPair(this.#store)) this.#users.set(sessionId, { user, cutoffId });
    return cutoffId;
  }

  async #put(id: string, record: StoredSession): Promise<void> {
    const update = (): Promise<boolean> =>
      this.#store.update(id, { changes: record.fields, expiresAt: record.expiresAt });
    if (await update()) return;
    try {
      await this.#store.create(id, record);
    } catch {
      // A concurrent request has created the record, or the store still holds an expired one.
      if (await update()) return;
      await this.#store.destroy(id);
      await this.#store.create(id, record);
    }
  }
}

/** A custom store, or a delegator that has replaced `read`, must see every read. */
function canReadPair(store: SessionStore): store is DatabaseStore | RedisStore {
  return store.read === DatabaseStore.prototype.read || store.read === RedisStore.prototype.read;
}

function timeOf(cutoff: StoredSession | undefined): number | undefined {
  const text = cutoff?.fields.cutoff;
  return text === undefined ? undefined : (JSON.parse(text) as { at: number }).at;
}

/** No session has this id, because the hashed text is not in the format of a session's token. */
function idOf(userId: Login['userId']): string {
  return hash('sha256', `cutoff1.${userId}`);
}
