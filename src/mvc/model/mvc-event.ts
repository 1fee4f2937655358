import type { RouteArguments, RouteName } from '../../conventions/index.ts';
import { BelfryError, invalidArgument } from '../../errors/index.ts';
import { BaseEvent } from '../../events/internal.ts';
import { type HttpRequest, type HttpResponse, toHttpResponse } from '../../http/index.ts';
import type { AssembleOptions, RouteMatch, RouteParams } from '../../router/index.ts';
import type { ServiceManager } from '../../services/index.ts';
import { ViewModel } from '../../view/index.ts';
import type { AbstractController } from './abstract-controller.ts';
import type { Application } from './application.ts';
import { type RedirectOptions, redirectResponse } from './redirect.ts';
import type { RequestContext } from './request-context.ts';
import type { RuntimeErrorEvent } from './runtime-error-event.ts';

/**
 * The application's events. A module adds its own by augmenting it, giving each name its params:
 *
 * @example
 * declare module 'belfry' {
 *   interface ApplicationEvents { 'order.placed': { orderId: number } }
 * }
 */
export interface ApplicationEvents {
  bootstrap: MvcEvent;
  route: MvcEvent;
  dispatch: MvcEvent;
  'dispatch.error': MvcEvent;
  render: MvcEvent;
  'render.error': MvcEvent;
  finish: MvcEvent;
  shutdown: MvcEvent;
  'runtime.error': RuntimeErrorEvent;
}

declare module '../../events/event-types.ts' {
  interface WellKnownEvents extends ApplicationEvents {}
}

export const LIFECYCLE_EVENTS: readonly string[] = [
  'bootstrap',
  'route',
  'dispatch',
  'dispatch.error',
  'render',
  'render.error',
  'finish',
  'shutdown',
  'runtime.error',
];

/**
 * Why a request failed. `error-exception` means that something was thrown, and `error-refused` that a guard set an
 * error status.
 */
export type MvcErrorCode =
  | 'error-router-no-match'
  | 'error-controller-not-found'
  | 'error-controller-invalid'
  | 'error-action-not-found'
  | 'error-method-not-allowed'
  | 'error-refused'
  | 'error-exception';

/** `beforeAction` becomes `acted` when the action starts, or `answered` if a listener answers instead. */
export type Progress = 'beforeAction' | 'answered' | 'acted';

/**
 * The event of the lifecycle: a new one for each request, and a service with the lifetime `request`. On `bootstrap` and
 * `shutdown` it has no `request`.
 */
export class MvcEvent extends BaseEvent {
  static readonly EVENT_BOOTSTRAP = 'bootstrap';
  static readonly EVENT_ROUTE = 'route';
  static readonly EVENT_DISPATCH = 'dispatch';
  static readonly EVENT_DISPATCH_ERROR = 'dispatch.error';
  static readonly EVENT_RENDER = 'render';
  static readonly EVENT_RENDER_ERROR = 'render.error';
  static readonly EVENT_FINISH = 'finish';
  static readonly EVENT_SHUTDOWN = 'shutdown';
  static readonly EVENT_RUNTIME_ERROR = 'runtime.error';

  /** Set by `belfry.route`, unless an earlier listener has set it. */
  routeMatch: RouteMatch | undefined = undefined;
  /** Set just before the controller's own `dispatch`. */
  controller: AbstractController | undefined = undefined;
  /**
   * What the action returned. If a listener sets it before the action, it is the answer and the action does not run.
   */
  result: unknown = undefined;
  /** @internal The state of the request, which the events of its forwards share. */
  readonly requestContext: RequestContext;
  /** @internal */
  progress: Progress = 'beforeAction';
  /** @internal How many forwards led here. */
  forwards: number = 0;
  /**
   * @internal How often the status was set before this event began. Those writes do not count as a refusal of this
   * event.
   */
  earlierStatusWrites: number = 0;

  /** @internal */
  constructor(name: string, context: RequestContext) {
    super(name, context.environment.application);
    this.requestContext = context;
  }

  get application(): Application {
    return this.requestContext.environment.application;
  }

  /**
   * This request's services, even when used from another request. On `bootstrap` and `shutdown` it is
   * `application.services`.
   */
  get services(): ServiceManager {
    return this.requestContext.environment.services.of(this.requestContext.scope);
  }

  get request(): HttpRequest {
    return this.requestContext.request;
  }

  /** The response that will be sent. Change it in place, or pass another one to `respond`. */
  get response(): HttpResponse {
    return this.requestContext.response;
  }

  /** The code of the request's failure. */
  get error(): MvcErrorCode | undefined {
    return this.requestContext.error;
  }

  /** What was thrown, if `error` is `error-exception`. */
  get exception(): unknown {
    return this.requestContext.exception;
  }

  /** The model that is rendered: the layout, until a terminal result takes its place. */
  get viewModel(): ViewModel {
    return this.requestContext.terminalModel ?? this.requestContext.layout;
  }

  set viewModel(model: ViewModel) {
    if (!(model instanceof ViewModel)) throw invalidArgument('"viewModel"', 'a ViewModel', model);
    this.requestContext.replaceLayout(model);
  }

  /** Whether this event belongs to a `forward()`, and not to the controller that the route chose. */
  get isForward(): boolean {
    return this.forwards > 0;
  }

  /** Whether there is already a response, so that nothing will be rendered. */
  get responded(): boolean {
    return this.requestContext.responded;
  }

  /**
   * Returns a function that runs `callback` in this request, and in the transaction in which `bind` was called, whoever
   * calls it. Use it for a callback that is given to something that requests share.
   *
   * @example
   * await limit(e.bind(() => this.orders.save(order)));
   */
  bind<This, Args extends unknown[], Result>(
    callback: (this: This, ...args: Args) => Result,
  ): (this: This, ...args: Args) => Result {
    if (typeof callback !== 'function') throw invalidArgument('The callback', 'a function', callback);
    const reenter = this.requestContext.scope.capture();
    // A proxy keeps `name` and `length`, which some libraries read.
    return new Proxy(callback, {
      apply: (target, self: This, args: Args) => reenter(() => Reflect.apply(target, self, args)),
    });
  }

  /** Ends the phase and sends this response, with the headers that are already set. The first response wins. */
  respond(response: HttpResponse): HttpResponse {
    const given = toHttpResponse(response);
    if (given === undefined) throw invalidArgument('The response', 'an HttpResponse', response);
    return this.requestContext.respond(given) ? this.response : given;
  }

  /** Responds with a redirect to a route. */
  redirect<Name extends string, Given = object>(
    route: RouteName<Name>,
    ...rest: RouteArguments<Name, Given, AssembleOptions & RedirectOptions>
  ): HttpResponse;
  redirect(route: string, params?: RouteParams, options?: AssembleOptions & RedirectOptions): HttpResponse {
    return this.redirectToUrl(this.url(route, params, options), options);
  }

  /** Responds with a redirect. Characters that a header cannot hold are percent-encoded. */
  redirectToUrl(url: string, options?: RedirectOptions): HttpResponse {
    return this.respond(redirectResponse(url, this.request?.method, options));
  }

  /** Returns the URL of a route. Without `route` it uses the matched route, with the matched params as defaults. */
  url<Name extends string | undefined = undefined, Given = object>(
    route?: RouteName<Name>,
    ...rest: RouteArguments<Name, Given, AssembleOptions>
  ): string;
  url(route?: string, params?: RouteParams, options?: AssembleOptions): string {
    return this.requestContext.url(route, params, options);
  }
}

/**
 * Assigning these throws. Outside strict mode, JavaScript would ignore the assignment, and an intended refusal would be
 * lost.
 */
const READ_ONLY = {
  response: 'Return the response from the listener, or call e.respond(response).',
  error: 'Throw an HttpError instead.',
  exception: 'Throw it instead.',
};
for (const [key, hint] of Object.entries(READ_ONLY)) {
  Object.defineProperty(MvcEvent.prototype, key, {
    set(): never {
      throw new BelfryError('BELFRY_READ_ONLY', `e.${key} cannot be assigned.`, { hint });
    },
  });
}
