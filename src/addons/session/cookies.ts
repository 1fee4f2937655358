import type { FastifyCookie } from '@fastify/cookie';
import { BelfryError, type Config, type HttpRequest, type MvcEvent } from '../../index.ts';
import { cookieValues, loadCookieLibrary } from '../plugins/index.ts';

type Settings = NonNullable<NonNullable<Config['session']>['cookie']>;

export const COOKIE_DEFAULTS = { name: 'belfry.sid', sameSite: 'lax' } as const;

/** Reads and writes `HttpOnly` cookies, with the attributes from the config key `session.cookie`. */
export class Cookies {
  /** The name of the session cookie. */
  readonly sessionName: string;
  readonly library: FastifyCookie;
  readonly #settings: Settings;

  constructor(library: FastifyCookie, settings: Settings) {
    this.library = library;
    this.#settings = settings;
    this.sessionName = settings.name ?? COOKIE_DEFAULTS.name;
    this.#check();
  }

  static async load(settings: Settings): Promise<Cookies> {
    return new Cookies(await loadCookieLibrary(), settings);
  }

  /** Returns the values of all cookies with this name. */
  read({ headers }: HttpRequest, name: string): string[] {
    return cookieValues(this.library, headers.cookie, name);
  }

  write({ request, response }: MvcEvent, name: string, value: string, lifeMs: number): void {
    response.appendHeader('set-cookie', this.#serialize(name, value, lifeMs, request));
  }

  clear(e: MvcEvent, name: string): void {
    this.write(e, name, '', 0);
  }

  #serialize(name: string, value: string, lifeMs: number, request: Pick<HttpRequest, 'basePath' | 'scheme'>): string {
    const { path, domain, sameSite, secure } = this.#settings;
    // Browsers drop such cookies unless they are Secure.
    const mustBeSecure = sameSite === 'none' || /^__(?:Host|Secure)-/.test(name);
    return this.library.serialize(name, value, {
      httpOnly: true,
      maxAge: Math.ceil(lifeMs / 1000),
      path: path ?? (name.startsWith('__Host-') ? '/' : request.basePath.replaceAll(';', '%3B') || '/'),
      domain: domain ?? undefined,
      sameSite: sameSite ?? COOKIE_DEFAULTS.sameSite,
      secure: mustBeSecure || (secure ?? request.scheme === 'https'),
    });
  }

  #check(): void {
    const { path, domain } = this.#settings;
    try {
      this.#serialize(this.sessionName, '', 0, { basePath: '', scheme: 'https' });
      if (this.sessionName.startsWith('__Host-') && (domain || (path ?? '/') !== '/'))
        throw new Error('a name that starts with __Host- allows no domain, and only the path /');
    } catch (cause) {
      throw new BelfryError('BELFRY_INVALID_CONFIG', `session.cookie makes no cookie: ${(cause as Error).message}.`, {
        cause,
      });
    }
  }
}
