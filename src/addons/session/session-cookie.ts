import { hash, randomBytes } from 'node:crypto';
import type { HttpRequest, MvcEvent } from '../../index.ts';
import { CookieSigner } from '../plugins/index.ts';
import type { Cookies } from './cookies.ts';

/** The signed text: the format's version and 256 random bits. */
const TOKEN_FORMAT = /^1\.[\w-]{43}$/;
/** Each token may cost one read from the store. */
const MAX_TOKENS = 8;

/** The random value in the session cookie, which identifies a session. */
export class SessionToken {
  readonly text: string;
  /** Whether the cookie was signed with an older secret, and must be signed again. */
  readonly isOutdated: boolean;
  /** The session's id in the store. It is a hash of the token, so a copy of the store gives access to no session. */
  readonly id: string;

  constructor(text: string = `1.${randomBytes(32).toString('base64url')}`, isOutdated: boolean = false) {
    this.text = text;
    this.isOutdated = isOutdated;
    this.id = hash('sha256', text);
  }
}

/** Reads and writes the signed cookie that holds the session token. */
export class SessionCookie {
  readonly #cookies: Cookies;
  readonly #signer: CookieSigner;

  constructor(cookies: Cookies, secrets: readonly string[]) {
    this.#cookies = cookies;
    this.#signer = new CookieSigner(cookies.library, secrets);
  }

  /** Returns the token of each session cookie. Cookies that are malformed, forged or of another version are skipped. */
  read(request: HttpRequest): SessionToken[] {
    const tokens: SessionToken[] = [];
    for (const signed of this.#cookies.read(request, this.#cookies.sessionName)) {
      const cookie = this.#signer.verify(signed);
      if (cookie === undefined || !TOKEN_FORMAT.test(cookie.value)) continue;
      if (tokens.push(new SessionToken(cookie.value, cookie.isOutdated)) === MAX_TOKENS) break;
    }
    return tokens;
  }

  write(e: MvcEvent, token: SessionToken, lifeMs: number): void {
    this.#cookies.write(e, this.#cookies.sessionName, this.#signer.sign(token.text), lifeMs);
  }

  clear(e: MvcEvent): void {
    this.#cookies.clear(e, this.#cookies.sessionName);
  }
}
