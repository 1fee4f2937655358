import type { MvcEvent } from '../../index.ts';
import { keepUnseenMessages } from './flash-messages.ts';
import type { LoginCutoffs } from './login-cutoffs.ts';
import { type SessionCookie, SessionToken } from './session-cookie.ts';
import { SessionDraft } from './session-draft.ts';
import { encodeHeader, HEADER_FIELD, startOf } from './session-format.ts';
import { unlessOutage } from './outage.ts';
import type { SessionStore } from './stores/session-store.ts';

const MAX_RENEWAL_INTERVAL_MS = 60_000;

/** The settings and services that all sessions of an application share. */
export interface SessionSetup {
  readonly store: SessionStore;
  readonly cutoffs: LoginCutoffs;
  readonly cookie: SessionCookie;
  readonly idleMs: number;
  readonly absoluteMs: number;
  readonly maxBytes: number;
}

interface ExistingSession {
  readonly token: SessionToken;
  readonly startedAt: number;
  readonly expiresAt: number;
}

/** A loaded session. It decides what is written to the store and which cookie is sent. */
export class SessionRecord {
  draft: SessionDraft;
  readonly #setup: SessionSetup;
  #existing: ExistingSession | undefined;
  #destroyed: SessionToken | undefined;
  /** The tokens of the request's other session cookies. Their sessions may exist too. */
  #otherTokens: readonly SessionToken[] = [];
  #wantsNewId = false;

  constructor(setup: SessionSetup, existing?: ExistingSession, fields: Readonly<Record<string, string>> = {}) {
    this.#setup = setup;
    this.#existing = existing;
    this.draft = new SessionDraft(fields, setup.maxBytes);
  }

  /**
   * Loads the first session that exists. An id that the store does not know is never reused, which prevents session
   * fixation.
   */
  static async read(setup: SessionSetup, tokens: readonly SessionToken[]): Promise<SessionRecord> {
    for (const [index, token] of tokens.entries()) {
      const stored = await setup.cutoffs.readSession(token.id);
      const startedAt = startOf(stored?.fields[HEADER_FIELD]);
      if (stored == null || startedAt === undefined) continue;
      const { expiresAt, fields } = stored;
      if (Math.min(expiresAt, startedAt + setup.absoluteMs) <= Date.now()) continue;
      const record = new SessionRecord(setup, { token, startedAt, expiresAt }, fields);
      if (tokens.length > 1) record.#otherTokens = tokens.slice(index + 1).filter(({ id }) => id !== token.id);
      return record;
    }
    return new SessionRecord(setup);
  }

  /** Whether the request has changed anything. */
  get isChanged(): boolean {
    return (
      this.draft.changes.size > 0 || this.#destroyed !== undefined || (this.#wantsNewId && this.#existing !== undefined)
    );
  }

  /** Whether the session gets a new id, so that the client needs a new cookie to find it. */
  get needsCookie(): boolean {
    return this.#existing === undefined ? this.draft.fields.size > 0 : this.#wantsNewId;
  }

  regenerate(): void {
    this.#wantsNewId = true;
  }

  destroy(): void {
    this.#destroyed ??= this.#existing?.token;
    this.#existing = undefined;
    this.draft = new SessionDraft({}, this.#setup.maxBytes);
  }

  /** Returns a promise only if there is something to write. */
  save(e: MvcEvent): Promise<unknown> | undefined {
    if (this.draft.changes.size > 0) keepUnseenMessages(this.draft, e);
    if (this.isChanged) return this.#write(e);
    const existing = this.#existing;
    // A failed renewal of the expiry time must not fail the page. The next request tries again.
    return existing && this.#needsRenewal(existing) ? unlessOutage(this.#update(e, existing), undefined) : undefined;
  }

  async #write(e: MvcEvent): Promise<void> {
    const { store, cookie } = this.#setup;
    // After a login or a logout, the session of another cookie must not take this one's place.
    if (this.#destroyed !== undefined || this.#wantsNewId)
      for (const { id } of this.#otherTokens) await store.destroy(id);
    if (this.#existing !== undefined)
      return this.#wantsNewId ? this.#moveToNewId(e, this.#existing) : this.#update(e, this.#existing);
    if (this.#destroyed !== undefined) await store.destroy(this.#destroyed.id);
    if (this.draft.fields.size > 0) await this.#create(e);
    else if (this.#destroyed !== undefined) cookie.clear(e);
  }

  /** Creates a session from the values that this request has written. Values that it has only read are not copied. */
  async #create(e: MvcEvent): Promise<void> {
    const { store, cookie, absoluteMs } = this.#setup;
    const [token, now] = [new SessionToken(), Date.now()];
    const written = [...this.draft.changes].filter((change): change is [string, string] => change[1] !== null);
    if (written.length === 0) return;
    const fields = { ...Object.fromEntries(written), [HEADER_FIELD]: encodeHeader(now) };
    await store.create(token.id, { fields, expiresAt: this.#expiry(now) });
    cookie.write(e, token, absoluteMs);
  }

  /**
   * If the session has ended in the meantime, the changes are dropped. No cookie is sent then, because it could replace
   * a newer one.
   */
  async #update(e: MvcEvent, { token, startedAt }: ExistingSession): Promise<void> {
    const { store, cookie, absoluteMs } = this.#setup;
    const changes = Object.fromEntries(this.draft.changes);
    const exists = await store.update(token.id, { changes, expiresAt: this.#expiry(startedAt) });
    if (exists && token.isOutdated) cookie.write(e, token, startedAt + absoluteMs - Date.now());
  }

  async #moveToNewId(e: MvcEvent, existing: ExistingSession): Promise<void> {
    const { store, cookie, absoluteMs } = this.#setup;
    const [token, now] = [new SessionToken(), Date.now()];
    const changes = { ...Object.fromEntries(this.draft.changes), [HEADER_FIELD]: encodeHeader(now) };
    const exists = await store.update(existing.token.id, { changes, expiresAt: this.#expiry(now), newId: token.id });
    if (exists) cookie.write(e, token, absoluteMs);
    // If a login form is sent twice, both requests must log in, because the browser uses only the second response.
    else await this.#create(e);
  }

  /**
   * Whether to renew the expiry time. That waits until a tenth of the idle time, or a minute, has passed, so that most
   * reads cause no write.
   */
  #needsRenewal({ token, startedAt, expiresAt }: ExistingSession): boolean {
    const intervalMs = Math.min(this.#setup.idleMs / 10, MAX_RENEWAL_INTERVAL_MS);
    return token.isOutdated || Math.abs(this.#expiry(startedAt) - expiresAt) >= intervalMs;
  }

  #expiry(startedAt: number): number {
    return Math.min(Date.now() + this.#setup.idleMs, startedAt + this.#setup.absoluteMs);
  }
}
