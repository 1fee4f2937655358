import { invalidArgument } from '../errors/index.ts';
import { Assembler } from './assembler.ts';
import { BaseUrl } from './base-url.ts';
import { findDeadMethodRoutes } from './dead-method-routes.ts';
import { isMap } from './definition.ts';
import { describeRoute } from './describe.ts';
import { encodePath } from './encoding.ts';
import type { UrlDefaults } from './fill-pattern.ts';
import { expandOneLineRoutes } from './one-line.ts';
import { RouteIndex } from './route-index.ts';
import { buildTable } from './route-table.ts';
import type { Route } from './route.ts';
import type {
  AssembleOptions,
  RequestOrigin,
  RouteDescription,
  RouteMatch,
  RouteParams,
  Routes,
  UnreachableRoute,
} from './types.ts';
import { findUnreachable } from './unreachable.ts';
import { urlParameters } from './url-parameters.ts';

/** The URL is split with a regular expression, because `URL` would resolve dot segments and rewrite the path. */
const URL_PARTS = /^(?:([a-z][a-z\d+.-]*):\/\/([^/?#]*))?([^?#]*)/i;
const NOTHING = Object.freeze({});

interface RouterOptions {
  originOf?: (routeName: string) => string | undefined;
  baseUrl?: BaseUrl | undefined;
  urlDefaults?: UrlDefaults | undefined;
}

/**
 * Matches requests to named routes, and assembles URLs from those names.
 *
 * @example
 * const router = new Router({ product: { type: 'segment', options: { route: '/products/:id' } } });
 * router.match({ method: 'GET', url: '/products/7' }); // { name: 'product', params: { id: '7' } }
 * router.assemble('product', { id: 7 }); // '/products/7'
 */
export class Router {
  /** @internal */
  baseUrl: BaseUrl | undefined;
  /** @internal */
  readonly urlDefaults: UrlDefaults | undefined;
  readonly #routes: readonly Route[];
  readonly #index: RouteIndex;
  readonly #methodIndex: RouteIndex;
  readonly #assembler: Assembler;

  /** Throws for a bad definition. */
  constructor(routes: Routes);
  /** @internal `originOf` takes a route's full name, and returns where it was declared, for error messages. */
  constructor(routes: Routes, options: RouterOptions);
  constructor(routes: Routes, options: RouterOptions = {}) {
    if (!isMap(routes)) throw invalidArgument('The routes', 'an object of route definitions by name', routes);
    const table = buildTable(expandOneLineRoutes(routes, options.originOf), options.originOf);
    this.#routes = table.routes;
    this.#index = new RouteIndex(table.routes);
    this.#methodIndex = new RouteIndex(table.routes.filter((route) => route.methods));
    this.#assembler = new Assembler(table.chains, options.baseUrl, options.urlDefaults);
    this.baseUrl = options.baseUrl;
    this.urlDefaults = options.urlDefaults;
  }

  /** @internal Sets the start of absolute URLs outside requests, unless `http.baseUrl` or `APP_URL` has set it. */
  defaultBaseUrlTo(url: string): void {
    this.#assembler.baseUrl = this.baseUrl ??= BaseUrl.from(undefined, url);
  }

  /**
   * Returns the first route that matches the request, or `null`. `url` is a path or an absolute URL. Its query is
   * ignored.
   */
  match(request: { readonly method: string; readonly url: string }): RouteMatch | null {
    const { method, url } = request;
    if (typeof method !== 'string') throw invalidArgument('The method to match', 'a string', method);
    if (typeof url !== 'string') throw invalidArgument('The URL to match', 'a string', url);
    const [, scheme = '', authority = '', path] = URL_PARTS.exec(url)!;
    const host = authority.slice(authority.lastIndexOf('@') + 1);
    return this.find(method.toUpperCase(), encodePath(path || '/'), { host, scheme });
  }

  /**
   * Returns the URL of a route. It is absolute with `forceCanonical`, or if the route or a parent is a hostname or
   * scheme route.
   */
  assemble(name: string, params?: Readonly<RouteParams>, options?: AssembleOptions): string {
    return this.#assembler.assemble(name, params ?? NOTHING, options ?? NOTHING);
  }

  /**
   * @internal Like `match`, for a request that is already parsed: `method` is in upper case, and `path` has no query.
   */
  find(method: string, path: string, origin: RequestOrigin): RouteMatch | null {
    return this.#index.find(method, path, origin);
  }

  /** @internal Returns the sorted verbs of the method routes that match this path. */
  allowedMethods(path: string, origin: RequestOrigin): string[] {
    const candidates = this.#methodIndex.candidates(path, origin);
    if (candidates.length === 0) return [];
    const verbs = candidates.flatMap((route) => (route.match(undefined, path, origin) ? route.methods! : []));
    return [...new Set(verbs)].sort();
  }

  /** Describes every route that a request can match, in the order tried. */
  describe(): RouteDescription[] {
    return this.#routes.map(describeRoute);
  }

  /** @internal The params of each route that has a URL, by the route's name. */
  urlParameters(): Map<string, ReturnType<typeof urlParameters>> {
    return new Map(this.#routes.map(({ name, chain }) => [name, urlParameters(chain, this.urlDefaults)]));
  }

  /** @internal Describes the routes that come from `route` or the one-line form. */
  shortRoutes(): RouteDescription[] {
    return this.#routes.filter(({ chain }) => chain.at(-1)!.isShort).map(describeRoute);
  }

  /**
   * The method routes that a parent with `mayTerminate` hides, by that parent's name.
   * @internal
   */
  deadMethodRoutes(): Map<string, string[]> {
    return findDeadMethodRoutes(this.#routes);
  }

  /**
   * Routes that provably never match.
   * @internal
   */
  unreachable(): UnreachableRoute[] {
    return findUnreachable(this.#routes, this.#index);
  }
}
