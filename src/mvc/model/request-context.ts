import { BelfryError } from '../../errors/index.ts';
import type { Interruptible, Registration } from '../../events/internal.ts';
import { HttpError, type HttpRequest, HttpResponse, releaseBody } from '../../http/index.ts';
import type { AssembleOptions, RouteParams, Router } from '../../router/index.ts';
import type { ServiceManager, ServiceScope } from '../../services/index.ts';
import { type HelperSet, Page, type RenderContext, ViewModel } from '../../view/index.ts';
import type { Mistakes } from '../diagnostics/mistakes.ts';
import type { Application } from './application.ts';
import { type MvcErrorCode, MvcEvent } from './mvc-event.ts';

export type Phase = 'route' | 'dispatch' | 'dispatch.error' | 'render' | 'render.error' | 'finish';

/** What the members of `MvcEvent` need from the application. All requests share one. */
export interface RequestEnvironment {
  readonly application: Application;
  readonly services: ServiceManager;
  readonly router: Router;
  readonly mistakes: Mistakes;
  /** Each request's layout starts as a copy of this. The boot replaces it with the `viewModel` of `bootstrap`. */
  defaultLayout: ViewModel;
}

/** The state of one request in the lifecycle. Parts that most requests never use are created on first use. */
export class RequestContext implements RenderContext, Interruptible {
  readonly environment: RequestEnvironment;
  readonly scope: ServiceScope;
  readonly request: HttpRequest;
  readonly response: HttpResponse = new HttpResponse();
  readonly event: MvcEvent;
  phase: Phase = 'route';
  responded: boolean = false;
  sent: boolean = false;
  /** Whether the status has been seen to be 401 or 403 after the action. */
  hasRefusalStatus: boolean = false;
  /** Settles when a streamed response is over. */
  streaming: Promise<void> | undefined = undefined;
  error: MvcErrorCode | undefined = undefined;
  exception: unknown = undefined;
  /** The phase of a failure that has not been reported yet. */
  failedIn: Phase | undefined = undefined;
  /** A result that is rendered in place of the layout. */
  terminalModel: ViewModel | undefined = undefined;
  /** The result that has been added to the layout, or has replaced it. */
  placedModel: ViewModel | undefined = undefined;
  /** Set by the JSON strategy: view models and errors are sent as JSON. */
  wantsJson: boolean = false;
  helpers: HelperSet | undefined = undefined;
  /** Whether the request has had to wait, and so counts as in flight. */
  hasWaited: boolean = false;
  /** When the request times out, or 0. `earlier` and `later` link it into the list of `Deadlines`. */
  deadline: number = 0;
  earlier: RequestContext | undefined = undefined;
  later: RequestContext | undefined = undefined;
  waitingFor: Registration[] | undefined = undefined;
  /** The error of the latest timeout, if the request has had one. */
  interruption: Error | undefined = undefined;
  #layout: ViewModel | undefined = undefined;
  #page: Page | undefined = undefined;

  /** `bootstrap` and `shutdown` have a context without a request. */
  constructor(
    environment: RequestEnvironment,
    scope: ServiceScope,
    request: HttpRequest | undefined,
    name: string = 'route',
  ) {
    this.environment = environment;
    this.scope = scope;
    this.request = request!;
    this.event = new MvcEvent(name, this);
  }

  get layout(): ViewModel {
    return (this.#layout ??= copyTree(this.environment.defaultLayout));
  }

  get page(): Page {
    return (this.#page ??= new Page());
  }

  replaceLayout(model: ViewModel): void {
    this.#layout = model;
    this.terminalModel = undefined;
  }

  /** Discards the result and the body, so that an error can be shown instead. */
  discardResult(): void {
    if (this.#layout) this.#layout.children = this.#layout.children.filter((child) => child.captureTo !== 'content');
    releaseBody(this.event.result);
    this.event.result = this.placedModel = this.terminalModel = this.helpers = undefined;
    this.#page?.clear();
    this.responded = false;
    this.response.discardBody();
  }

  /** Returns whether this response is the one that will be sent. */
  respond(response: HttpResponse): boolean {
    if (response === this.response) return (this.responded = true);
    if (this.responded || this.sent) {
      if (response.body !== this.response.body) releaseBody(response.body);
      return false;
    }
    this.response.adopt(response);
    return (this.responded = true);
  }

  url(route?: string, params?: RouteParams, options?: AssembleOptions): string {
    const { routeMatch } = this.event;
    if (route === undefined) {
      if (!routeMatch)
        throw new BelfryError('BELFRY_ROUTE_NOT_FOUND', 'url() needs the name of a route, since none has matched.');
      return this.url(routeMatch.name, { ...routeMatch.params, ...params }, options);
    }
    const { router } = this.environment;
    const context = new UrlContext(this.request, router);
    const whole = options ? { basePath: context.basePath, requestUrl: context.requestUrl, ...options } : context;
    try {
      if (router.urlDefaults === undefined) return router.assemble(route, params, whole);
      // The defaults are this request's, even in a callback that another request runs.
      return this.scope.enter(() => router.assemble(route, params, whole));
    } catch (error) {
      const lacksHost = error instanceof BelfryError && error.code === 'BELFRY_REQUEST_URL_REQUIRED';
      if (!lacksHost || this.request === undefined || options?.requestUrl !== undefined) throw error;
      throw new HttpError(400, 'The Host header is missing or malformed.');
    }
  }
}

/** The router reads `requestUrl` only for an absolute URL. */
class UrlContext {
  readonly #request: HttpRequest | undefined;
  readonly basePath: string | undefined;

  constructor(request: HttpRequest | undefined, router: Router) {
    // With no `requestUrl`, the router uses its base URL.
    this.#request = router.baseUrl?.isConfigured ? undefined : request;
    this.basePath = request?.basePath;
  }

  get requestUrl(): string | undefined {
    return this.#request && `${this.#request.scheme}://${this.#request.host}/`;
  }
}

function copyTree(model: ViewModel): ViewModel {
  const copy = new ViewModel(model.variables);
  const { variables } = copy;
  for (const name in variables) {
    if (typeof variables[name] === 'object') variables[name] = copyData(variables[name], new Map());
  }
  copy.template = model.template;
  copy.captureTo = model.captureTo;
  for (const child of model.children) copy.children.push(copyTree(child));
  return copy;
}

/**
 * Copies arrays and plain objects, so that one request's changes do not reach another. Instances and frozen data are
 * shared.
 */
function copyData(value: unknown, copies: Map<unknown, unknown>): unknown {
  if (typeof value !== 'object' || Object.isFrozen(value)) return value;
  if (copies.has(value)) return copies.get(value);
  const isList = Array.isArray(value);
  if (!isList && Object.getPrototypeOf(value) !== Object.prototype) return value;
  const copy = (isList ? [...value] : { ...value }) as Record<string, unknown>;
  copies.set(value, copy);
  for (const key of Object.keys(copy)) copy[key] = copyData(copy[key], copies);
  return copy;
}
