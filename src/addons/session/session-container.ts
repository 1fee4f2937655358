import type { SessionAccess } from './session-access.ts';
import { encodeValue, fieldOf, keysIn } from './session-format.ts';

/**
 * A named part of the session. Each key is stored separately, so concurrent requests that write different keys both
 * keep their writes. `get` returns a copy: call `set` again to change the stored value.
 *
 * @example
 * // With `session: { containers: ['cart'] }` in the configuration:
 * constructor(\@inject('session.cart') readonly cart: SessionContainer<Record<string, number>>) {}
 */
export class SessionContainer<Values extends object = Record<string, unknown>> {
  readonly #name: string;
  readonly #access: SessionAccess;

  /** @internal */
  constructor(name: string, access: SessionAccess) {
    this.#name = name;
    this.#access = access;
  }

  async get<Key extends keyof Values & string>(key: Key): Promise<Values[Key] | undefined> {
    const field = fieldOf(this.#name, key);
    const text = await this.#access.read(({ draft }) => draft.fields.get(field));
    return text === undefined ? undefined : (JSON.parse(text) as Values[Key]);
  }

  /** Returns all keys with their values, in no particular order. */
  all(): Promise<Partial<Values>> {
    return this.#access.read(({ draft: { fields } }) => {
      const entries = keysIn(this.#name, fields.keys()).map(([key, field]) => [key, JSON.parse(fields.get(field)!)]);
      return Object.fromEntries(entries) as Partial<Values>;
    });
  }

  /**
   * Stores a JSON value, and rejects any other value. `undefined` deletes the key. Rejects with a 413 if the session
   * would exceed `limits.sessionBytes`.
   */
  async set<Key extends keyof Values & string>(key: Key, value: Values[Key]): Promise<void> {
    if (value === undefined) return this.delete(key);
    const field = fieldOf(this.#name, key);
    const text = encodeValue(field, value);
    return this.#access.write(({ draft }) => draft.set(field, text));
  }

  async delete(key: keyof Values & string): Promise<void> {
    const field = fieldOf(this.#name, key);
    return this.#access.write(({ draft }) => draft.delete(field));
  }

  /** Deletes all keys, except those that a concurrent request has added since this request loaded the session. */
  clear(): Promise<void> {
    return this.#access.write(({ draft }) => {
      for (const [, field] of keysIn(this.#name, draft.fields.keys())) draft.delete(field);
    });
  }
}
