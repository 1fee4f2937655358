import { ENDPOINT_LOOKUP, type HasEndpoints } from '../../conventions/index.ts';
import {
  AbstractRestfulController,
  BelfryError,
  HttpError,
  type HttpRequest,
  type HttpResponse,
  type MvcEvent,
  type RouteMatch,
  type Router,
} from '../../index.ts';
import type { Cookies } from '../session/internal.ts';
import type { Authenticators } from './authentication/authenticators.ts';

export const DEFAULT_LOGIN_ROUTE = 'login';
const RETURN_COOKIE = 'belfry.return';
const RETURN_VERSION = '1.';
const RETURN_LIFE_MS = 30 * 60 * 1000;
/** The longest encoded URL that fits in a cookie. */
const MAX_RETURN_URL_LENGTH = 3500;
/**
 * Matches a path on this site. It starts with one slash, and has nothing that a browser could read as a second slash:
 * browsers drop white space, and read `\` as `/`.
 */
const LOCAL_PATH = /^\/(?!\/)[!-[\]-~]*$/;

/** Redirects visitors to the login page, and remembers the page to return to. */
export class LoginPage {
  readonly #route: string;
  readonly #router: Router;
  readonly #cookies: Cookies;
  readonly #authenticators: Authenticators;
  /** The errors of `refusal` that become a redirect. */
  readonly #redirecting = new WeakSet<object>();
  /** `undefined` if the application has no login page. */
  readonly #path: string | undefined;
  /** The route matches that show the form (GET) and receive it (POST). */
  readonly #matches: readonly RouteMatch[] = [];

  /** If `route` is `undefined`, the route `login` is used if it exists. */
  constructor(route: string | null | undefined, router: Router, cookies: Cookies, authenticators: Authenticators) {
    this.#router = router;
    this.#route = route ?? DEFAULT_LOGIN_ROUTE;
    this.#cookies = cookies;
    this.#authenticators = authenticators;
    if (route === undefined && !authenticators.session) return;
    const isOwn = (name: string): boolean => `${name}/`.startsWith(`${this.#route}/`);
    if (route === null || (route === undefined && !router.describe().some(({ name }) => isOwn(name)))) return;

    const url = this.#assemble();
    const [get, post] = ['GET', 'POST'].map((method) => router.match({ method, url: url.href }));
    if (!get || !isOwn(get.name)) throw this.#unusable(`a GET of ${url.pathname} does not lead to it.`);
    this.#path = url.pathname;
    this.#matches = post && post.params.controller === get.params.controller ? [get, post] : [get];
  }

  /** Whether this route serves the login page when its URL has no parameters. */
  hasRoute(name: string): boolean {
    return this.#matches.some((match) => match.name === name);
  }

  /**
   * Whether this dispatch is for the login page. Other pages of the same route do not count, nor does a forward from
   * the login page.
   */
  isDispatchedBy(e: MvcEvent): boolean {
    if (!this.#hasPathOf(e)) return false;
    const { controller, action } = e.routeMatch!.params;
    return this.#matches.some(
      ({ params }) => params.controller === controller && (params.action ?? 'index') === (action ?? 'index'),
    );
  }

  /** Redirects a browser to the login page, and throws a 401 for any other client. */
  requireLogin(e: MvcEvent): HttpResponse {
    const refusal = this.refusal(e);
    if (!this.#redirecting.has(refusal)) throw refusal;
    return this.#redirect(e);
  }

  /** Returns the 401 for a visitor. If a browser's request fails with it, `redirectRefused` redirects instead. */
  refusal(e: MvcEvent): HttpError {
    const { request, response } = e;
    const wouldLoop = this.#hasPathOf(e);
    response.appendHeader('vary', 'Accept');
    const headers = { 'www-authenticate': this.#authenticators.challenge };
    const error = new HttpError(401, 'You must log in first.', { headers });
    if (this.#path !== undefined && !wouldLoop && !isApiCall(e) && !isScriptRequest(request))
      this.#redirecting.add(error);
    return error;
  }

  /** The listener `belfry.auth.login-redirect`. */
  redirectRefused(e: MvcEvent): HttpResponse | undefined {
    if (!this.#redirecting.has(e.exception as object)) return undefined;
    e.response.removeHeader('www-authenticate');
    return this.#redirect(e);
  }

  /** The page to return to is kept in a cookie, not in the session, so that a crawler cannot fill the session store. */
  #redirect(e: MvcEvent): HttpResponse {
    const { request } = e;
    const isPage = request.method === 'GET' && (request.headers['sec-fetch-dest'] ?? 'document') === 'document';
    if (isPage && LOCAL_PATH.test(request.url) && encodeURIComponent(request.url).length <= MAX_RETURN_URL_LENGTH)
      this.#cookies.write(e, RETURN_COOKIE, RETURN_VERSION + request.url, RETURN_LIFE_MS);
    return e.redirect(this.#route);
  }

  /**
   * Returns the page to return to, and clears its cookie. The client can change the cookie, so the path is checked
   * again.
   */
  takeReturnUrl(e: MvcEvent): string | undefined {
    const values = this.#cookies.read(e.request, RETURN_COOKIE);
    if (values.length === 0) return undefined;
    this.#cookies.clear(e, RETURN_COOKIE);
    const urls = values
      .filter((value) => value.startsWith(RETURN_VERSION))
      .map((value) => value.slice(RETURN_VERSION.length));
    // Of several cookies with the same path, a browser sends the newest last.
    return urls.findLast((url) => LOCAL_PATH.test(url));
  }

  /** With `router.urlDefaults`, such as the locale, the page's path depends on the request. */
  #hasPathOf({ request, routeMatch }: MvcEvent): boolean {
    if (request.path === this.#path) return true;
    return routeMatch != null && this.hasRoute(routeMatch.name) && request.path === this.#assemble().pathname;
  }

  #assemble(): URL {
    const requestUrl = 'http://localhost/';
    try {
      return new URL(this.#router.assemble(this.#route, {}, { requestUrl }), requestUrl);
    } catch (cause) {
      throw this.#unusable((cause as Error).message, cause);
    }
  }

  #unusable(reason: string, cause?: unknown): BelfryError {
    return new BelfryError('BELFRY_INVALID_LOGIN_ROUTE', `The login route "${this.#route}" cannot be used: ${reason}`, {
      hint: 'Set auth.loginRoute to a route that needs no parameters, or to null if there is no login page.',
      cause,
    });
  }
}

function isApiCall({ controller, request, routeMatch }: MvcEvent): boolean {
  if (controller instanceof AbstractRestfulController && routeMatch!.params.action == null) return true;
  return (
    (controller as HasEndpoints | undefined)?.[ENDPOINT_LOOKUP]?.(request.method, routeMatch!.params) !== undefined
  );
}

function isScriptRequest({ prefersJson, isXmlHttpRequest, headers }: HttpRequest): boolean {
  if (prefersJson || isXmlHttpRequest || headers['hx-request'] === 'true') return true;
  return /^application\/(?:[\w.-]+\+)?json\b/i.test(headers['content-type'] ?? '');
}
