import type { FastifyCookie } from '@fastify/cookie';
import type { HttpRequest } from '../../index.ts';
import { capturePlugin, CookieSigner, cookieValues, loadCookieLibrary } from '../plugins/index.ts';
import { isFromSiblingTab, stampToken, withoutStamp } from './first-visit.ts';

/** The plugin stores the secret on the object that it receives as the session. */
interface SecretHolder {
  _csrf?: string | undefined;
}

interface CsrfPlugin {
  generateCsrf(this: { request: { session: SecretHolder } }): string;
  csrfProtection(request: object, reply: { send(): void }, next: () => void): void;
}

/**
 * The prefix of the signed value. It holds the format's version, and prevents other values that are signed with the
 * same secret from being accepted.
 */
const FORMAT = 'csrf1.';
const TOKEN_HEADERS = ['csrf-token', 'xsrf-token', 'x-csrf-token', 'x-xsrf-token'];

/** Creates and checks tokens, and reads and writes the cookie that holds their secret. */
export class CsrfTokens {
  readonly #cookies: FastifyCookie;
  readonly #signer: CookieSigner;
  readonly #plugin: CsrfPlugin;
  readonly #keys: readonly string[];

  constructor(cookies: FastifyCookie, plugin: CsrfPlugin, secrets: readonly string[]) {
    this.#cookies = cookies;
    this.#signer = new CookieSigner(cookies, secrets);
    this.#plugin = plugin;
    this.#keys = secrets;
  }

  static async load(secrets: readonly string[]): Promise<CsrfTokens> {
    const [cookies, csrf] = await Promise.all([loadCookieLibrary(), import('@fastify/csrf-protection')]);
    const { decorations } = await capturePlugin<CsrfPlugin>(csrf.fastifyCsrfProtection, {
      sessionPlugin: '@fastify/session',
    });
    return new CsrfTokens(cookies, decorations, secrets);
  }

  /**
   * Creates a token for the secret, or for a new secret if none is given. Tokens are salted, so each one is different.
   */
  create(secret: string | undefined): { secret: string; token: string } {
    const session: SecretHolder = { _csrf: secret };
    const token = this.#plugin.generateCsrf.call({ request: { session } });
    return { secret: session._csrf!, token: stampToken(token, session._csrf!, this.#keys[0]!) };
  }

  /** Whether the field `_csrf`, or else a header such as `X-CSRF-Token`, holds a token of this secret. */
  accepts(request: HttpRequest, secret: string): boolean {
    const token = sentToken(request);
    if (typeof token !== 'string') return false;
    return this.#matches(withoutStamp(token), secret) || isFromSiblingTab(request, token, secret, this.#keys);
  }

  #matches(token: string, secret: string): boolean {
    let isValid = false;
    const request = { session: { _csrf: secret }, body: { _csrf: token }, headers: {}, log: { warn() {} } };
    this.#plugin.csrfProtection(request, { send() {} }, () => (isValid = true));
    return isValid;
  }

  /** Returns the secret of each valid CSRF cookie. `isStale` is true if an older application secret signed it. */
  read(request: HttpRequest): { secret: string; isStale: boolean }[] {
    const secrets = [];
    for (const signed of cookieValues(this.#cookies, request.headers.cookie, cookieName(request))) {
      const cookie = this.#signer.verify(signed);
      if (cookie?.value.startsWith(FORMAT))
        secrets.push({ secret: cookie.value.slice(FORMAT.length), isStale: cookie.isOutdated });
    }
    return secrets;
  }

  /** Returns the value of the `Set-Cookie` header. */
  cookie(request: HttpRequest, secret: string): string {
    return this.#cookies.serialize(cookieName(request), this.#signer.sign(FORMAT + secret), {
      path: '/',
      httpOnly: true,
      sameSite: 'lax',
      secure: request.scheme === 'https',
    });
  }
}

/**
 * Over HTTPS the name starts with `__Host-`. No other host can set such a cookie, so a sibling subdomain cannot set a
 * secret that it knows.
 */
export function cookieName({ scheme }: HttpRequest): string {
  return scheme === 'https' ? '__Host-belfry.csrf' : 'belfry.csrf';
}

function sentToken({ body, headers }: HttpRequest): unknown {
  const field = (Object(body) as { _csrf?: unknown })._csrf;
  return [field, ...TOKEN_HEADERS.map((name) => headers[name])].find(Boolean);
}
