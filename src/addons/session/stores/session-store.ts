/** A session as a store holds it. */
export interface StoredSession {
  /** Names and values are opaque strings: a store does not need to parse them. */
  readonly fields: Readonly<Record<string, string>>;
  /** In milliseconds since 1970. From then on the session does not exist. */
  readonly expiresAt: number;
}

export type StoredPair = [StoredSession | undefined, StoredSession | undefined];

/** The changes that one request has made to a session. */
export interface SessionUpdate {
  /** Only the fields that have changed; `null` deletes one. All others must stay as they are in the store. */
  readonly changes: Readonly<Record<string, string | null>>;
  readonly expiresAt: number;
  /** If given, the session moves to this id, and no longer exists under the old one. */
  readonly newId?: string;
}

/**
 * Stores sessions. To use a custom store, provide a singleton under this token. An id is 64 hexadecimal digits. During
 * an outage, reject with an `HttpError` of status 503.
 */
export abstract class SessionStore {
  /** Returns `undefined` if the session does not exist or has expired. */
  abstract read(id: string): Promise<StoredSession | undefined>;
  /** Stores a new session. The id has never been used before. */
  abstract create(id: string, session: StoredSession): Promise<void>;
  /** Applies the whole update atomically, and only if the session still exists. Returns whether it existed. */
  abstract update(id: string, update: SessionUpdate): Promise<boolean>;
  abstract destroy(id: string): Promise<void>;
}

export function withChanges(
  fields: StoredSession['fields'],
  changes: SessionUpdate['changes'],
): StoredSession['fields'] {
  const entries = Object.entries({ ...fields, ...changes });
  return Object.fromEntries(entries.filter((entry): entry is [string, string] => entry[1] !== null));
}
