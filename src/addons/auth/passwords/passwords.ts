import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';
import { BelfryError, HttpError } from '../../../index.ts';
import { type Cost, formatHash, memoryOf, parseHash, type PasswordHash } from './hash-format.ts';

/** One of OWASP's equally strong settings for scrypt. It takes 32 MiB, where N = 2^17 and p = 1 would take 128. */
const COST: Cost = { ln: 15, r: 8, p: 3 };
const SALT_BYTES = 16;
const KEY_BYTES = 32;
const MAX_LENGTH = 1024;
/** Half of Node's default thread pool, so that many logins at once do not block file access or DNS lookups. */
const MAX_CONCURRENT = 2;

const DUMMY: PasswordHash = { ...COST, salt: Buffer.alloc(SALT_BYTES), key: Buffer.alloc(KEY_BYTES) };

/**
 * A service that hashes and checks passwords with scrypt. Each hash includes its format and cost, so old hashes stay
 * valid.
 *
 * @example
 * const isRight = await passwords.verify(password, user?.passwordHash);
 */
export class Passwords {
  readonly #waiting: (() => void)[] = [];
  #running = 0;

  /**
   * Returns a new salted hash of under 128 characters. Rejects with a 422 if the password has over 1,024 characters.
   */
  async hash(password: string): Promise<string> {
    if (typeof password !== 'string' || password === '')
      throw new BelfryError('BELFRY_INVALID_ARGUMENT', 'A password must be a non-empty string.');
    if (isTooLong(password)) throw new HttpError(422, `A password can have at most ${MAX_LENGTH} characters.`);
    const salt = randomBytes(SALT_BYTES);
    return formatHash({ ...COST, salt, key: await this.#derive(password, { ...DUMMY, salt }) });
  }

  /**
   * Returns whether the password matches the hash. Call it for an unknown user too, with no hash. It then returns
   * `false` after the same work, so the response time does not reveal which users exist.
   */
  async verify(password: string, hash: string | null | undefined): Promise<boolean> {
    if (typeof password !== 'string' || isTooLong(password)) return false;
    const stored = hash ? parseHash(hash) : DUMMY;
    return timingSafeEqual(await this.#derive(password, stored), stored.key) && stored !== DUMMY;
  }

  /** Whether a hash is weaker than a new one would be. If so, hash the password again after a successful `verify`. */
  needsRehash(hash: string): boolean {
    const stored = parseHash(hash);
    const work = (cost: Cost): number => memoryOf(cost) * cost.p;
    return memoryOf(stored) < memoryOf(COST) || work(stored) < work(COST) || stored.key.length < KEY_BYTES;
  }

  /** Derives the password's key, with the same cost, salt and key length as `like`. */
  async #derive(password: string, like: PasswordHash): Promise<Buffer> {
    if (this.#running < MAX_CONCURRENT) this.#running++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      const options = { N: 2 ** like.ln, r: like.r, p: like.p, maxmem: memoryOf(like) + 2 ** 21 };
      return await new Promise((resolve, reject) => {
        // Keyboards differ in how they compose an accented letter.
        scrypt(password.normalize('NFKC'), like.salt, like.key.length, options, (error, key) =>
          error ? reject(error) : resolve(key),
        );
      });
    } finally {
      const next = this.#waiting.shift();
      if (next) next();
      else this.#running--;
    }
  }
}

function isTooLong(password: string): boolean {
  return password.length > MAX_LENGTH;
}
