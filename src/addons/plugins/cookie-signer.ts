import { hash } from 'node:crypto';
import type { FastifyCookie } from '@fastify/cookie';

/** Each takes about 100 bytes. */
const MAX_REMEMBERED = 10_000;

/**
 * Signs and verifies the values of cookies. A browser sends the same cookie with every request, and a hash costs a fifth
 * of an HMAC, so the hashes of valid cookies are remembered. A hash reveals no cookie, in memory or by timing.
 */
export class CookieSigner {
  readonly #signer: ReturnType<FastifyCookie['signerFactory']>;
  /** Whether an older secret has signed the cookie, by the cookie's hash. */
  readonly #verified = new Map<string, boolean>();

  constructor(library: FastifyCookie, secrets: readonly string[]) {
    this.#signer = library.signerFactory([...secrets]);
  }

  sign(value: string): string {
    return this.#signer.sign(value);
  }

  /** Returns `undefined` unless one of the secrets has signed the text. */
  verify(signed: string): { value: string; isOutdated: boolean } | undefined {
    const key = hash('sha256', signed, 'base64');
    let isOutdated = this.#verified.get(key);
    if (isOutdated === undefined) {
      const { valid, renew } = this.#signer.unsign(signed);
      if (!valid) return undefined;
      if (this.#verified.size >= MAX_REMEMBERED) this.#verified.clear();
      this.#verified.set(key, (isOutdated = renew));
    }
    return { value: signed.slice(0, signed.lastIndexOf('.')), isOutdated };
  }
}
