// `logoutEverywhere()` stores a cut-off time for the user, as one more record in the session store. A login copies the
// current cut-off into its session, and a session whose copy is older or missing has ended. The store therefore needs no
// index of a user's sessions, and the clocks of different instances need not agree.
import { createHash } from 'node:crypto';
import { fieldOf } from './session-format.ts';
import { DatabaseStore } from './stores/database-store.ts';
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
const USER_FIELD = fieldOf(LOGIN_CONTAINER, 'userId');
const COPY_FIELD = fieldOf(LOGIN_CONTAINER, 'cutoff');

/** Reads and writes the users' cut-off times. */
export class LoginCutoffs {
  readonly #store: SessionStore;
  readonly #lifeMs: number;

  /** A session that has been cut off is never renewed, so a cut-off only has to last as long as a session can. */
  constructor(store: SessionStore, lifeMs: number) {
    this.#store = store;
    this.#lifeMs = lifeMs + MARGIN_MS;
  }

  /** Whether a stored session belongs to a user who has logged out everywhere since its login. */
  async hasEnded({ fields }: StoredSession): Promise<boolean> {
    const userId = fields[USER_FIELD];
    if (userId === undefined) return false;
    const cutoff = await this.read(JSON.parse(userId) as Login['userId']);
    return cutoff !== undefined && !(Number(fields[COPY_FIELD]) >= cutoff);
  }

  async read(userId: Login['userId']): Promise<number | undefined> {
    const stored = await this.#store.read(idOf(userId));
    if (stored?.fields.cutoff === undefined) return undefined;
    return (JSON.parse(stored.fields.cutoff) as { at: number }).at;
  }

  /** Ends every session that the user has now. */
  async advance(userId: Login['userId']): Promise<void> {
    const at = Math.max(Date.now(), ((await this.read(userId)) ?? 0) + 1);
    const record = { fields: { cutoff: JSON.stringify({ version: VERSION, at }) }, expiresAt: at + this.#lifeMs };
    if (this.#store instanceof DatabaseStore) await this.#store.put(idOf(userId), record);
    else await this.#put(idOf(userId), record);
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

/** No session has this id, because the hashed text is not in the format of a session's token. */
function idOf(userId: Login['userId']): string {
  return createHash('sha256').update(`cutoff1.${userId}`).digest('hex');
}
