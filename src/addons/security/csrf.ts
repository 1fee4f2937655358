import { HttpError, MvcEvent, type ServiceManager } from '../../index.ts';
import { isStateless, sessionsOffError, unforgeableRequests } from '../stateless/index.ts';
import { cookieName, CsrfTokens } from './csrf-tokens.ts';
import { createFirstSecret } from './first-visit.ts';

/** The responses that contain a token or set its cookie, and so must not be cached for other visitors. */
export const responsesWithToken = new WeakSet<object>();

/** The request's CSRF token. It is a service with the lifetime `request`; templates call `csrfToken()` instead. */
export class Csrf {
  #event!: MvcEvent;
  /** `null` if the application has no sessions. */
  #tokens: CsrfTokens | null = null;
  #received: ReturnType<CsrfTokens['read']> = [];
  #token: string | undefined;

  /**
   * @internal Sets the request. It is a service initializer, not a constructor, so that it also works for an
   * application's subclass.
   */
  static joinRequest(this: void, instance: unknown, services: ServiceManager): unknown {
    if (!(instance instanceof Csrf && #event in instance) || instance.#event !== undefined) return instance;
    instance.#event = services.get(MvcEvent);
    instance.#tokens = services.get<CsrfTokens | null>(CsrfTokens);
    instance.#received = instance.#tokens?.read(instance.#event.request) ?? [];
    return instance;
  }

  /**
   * Returns a token for the field `_csrf` or the header `X-CSRF-Token`. The first call for a visitor sets the cookie.
   */
  token(): string {
    // Of several cookies with the same path, a browser sends the newest last.
    const cookie = this.#received.at(-1);
    return this.#token ?? this.#issue(cookie?.secret ?? createFirstSecret(), cookie?.isStale ?? true);
  }

  /**
   * Throws a 403 unless the request has a valid token. Controllers are checked automatically. Call this in a listener
   * that answers instead of a controller. A request that a bearer token has authenticated always passes.
   */
  verify(): void {
    const { request } = this.#event;
    const tokens = this.#requireTokens();
    if (unforgeableRequests.has(request)) return;
    if (this.#received.some(({ secret }) => tokens.accepts(request, secret))) return;
    throw new HttpError(403, 'The form has expired, or its CSRF token is missing. Reload the page and try again.');
  }

  /** Invalidates the visitor's earlier tokens. It is called on the events `auth.login` and `auth.logout`. */
  renew(): void {
    if (this.#received.length > 0 || this.#token !== undefined) this.#issue(undefined, true);
  }

  #requireTokens(): CsrfTokens {
    if (this.#tokens === null) throw sessionsOffError('A CSRF token');
    return this.#tokens;
  }

  #issue(known: string | undefined, setsCookie: boolean): string {
    const { request, response } = this.#event;
    const tokens = this.#requireTokens();
    const { secret, token } = tokens.create(known);
    responsesWithToken.add(response);
    if (setsCookie && !isStateless(request)) {
      const own = `${cookieName(request)}=`;
      const others = [response.headers['set-cookie'] ?? []].flat().filter((cookie) => !cookie.startsWith(own));
      response.setHeader('set-cookie', [...others, tokens.cookie(request, secret)]);
    }
    return (this.#token = token);
  }
}
