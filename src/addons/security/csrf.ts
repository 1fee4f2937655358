import { HttpError, MvcEvent, type ServiceManager } from '../../index.ts';
import { cookieName, CsrfTokens } from './csrf-tokens.ts';

/** The responses that carry a token or its cookie, and so belong to one visitor. */
export const personalResponses = new WeakSet<object>();

/** The request's CSRF token. It is a service with the lifetime `request`; templates call `csrfToken()` instead. */
export class Csrf {
  #event!: MvcEvent;
  #tokens!: CsrfTokens;
  #received: ReturnType<CsrfTokens['read']>;
  #token: string | undefined;

  /** @internal An initializer, not a constructor, so that an application's subclass gets the request too. */
  static joinRequest(this: void, instance: unknown, services: ServiceManager): unknown {
    if (!(instance instanceof Csrf && #event in instance) || instance.#event !== undefined) return instance;
    instance.#event = services.get(MvcEvent);
    instance.#tokens = services.get(CsrfTokens);
    instance.#received = instance.#tokens.read(instance.#event.request);
    return instance;
  }

  /** A token for the field `_csrf` or the header `X-CSRF-Token`. The first call for a visitor sets the cookie. */
  token(): string {
    return this.#token ?? this.#issue(this.#received?.secret, this.#received?.isStale ?? true);
  }

  /** Throws a 403 unless the request has a valid token. Controllers are checked anyway; a listener that answers in their place is not. */
  verify(): void {
    if (this.#received !== undefined && this.#tokens.accepts(this.#event.request, this.#received.secret)) return;
    throw new HttpError(403, 'The form has expired, or its CSRF token is missing. Reload the page and try again.');
  }

  /** Makes the visitor's earlier tokens useless. The events `auth.login` and `auth.logout` do this. */
  renew(): void {
    if (this.#received !== undefined || this.#token !== undefined) this.#issue(undefined, true);
  }

  #issue(known: string | undefined, setsCookie: boolean): string {
    const { request, response } = this.#event;
    const { secret, token } = this.#tokens.create(known);
    personalResponses.add(response);
    if (setsCookie) {
      const own = `${cookieName(request)}=`;
      const others = [response.headers['set-cookie'] ?? []].flat().filter((cookie) => !cookie.startsWith(own));
      response.setHeader('set-cookie', [...others, this.#tokens.cookie(request, secret)]);
    }
    return (this.#token = token);
  }
}
