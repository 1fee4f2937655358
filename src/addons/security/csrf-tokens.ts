import type { FastifyCookie } from '@fastify/cookie';
import type { HttpRequest } from '../../index.ts';
import { capturePlugin, loadCookieLibrary } from '../plugins/index.ts';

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

/** Creates and checks tokens, and reads and writes the cookie that holds their secret. */
export class CsrfTokens {
  readonly #cookies: FastifyCookie;
  readonly #signer: ReturnType<FastifyCookie['signerFactory']>;
  readonly #plugin: CsrfPlugin;

  constructor(cookies: FastifyCookie, plugin: CsrfPlugin, secrets: readonly string[]) {
    this.#cookies = cookies;
    this.#signer = cookies.signerFactory([...secrets]);
    this.#plugin = plugin;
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
    return { secret: session._csrf!, token };
  }

  /** Whether the field `_csrf`, or else a header such as `X-CSRF-Token`, holds a token of this secret. */
  accepts({ body, headers }: HttpRequest, secret: string): boolean {
    let isValid = false;
    const request = { session: { _csrf: secret }, body, headers, log: { warn() {} } };
    this.#plugin.csrfProtection(request, { send() {} }, () => (isValid = true));
    return isValid;
  }

  /**
   * Returns the secret from the request's cookie. `isStale` is true if the cookie was signed with an older application
   * secret.
   */
  read(request: HttpRequest): { secret: string; isStale: boolean } | undefined {
    const signed = this.#cookies.parse(request.headers.cookie ?? '')[cookieName(request)];
    const { value, renew } = this.#signer.unsign(signed ?? '');
    return value?.startsWith(FORMAT) ? { secret: value.slice(FORMAT.length), isStale: renew } : undefined;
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
