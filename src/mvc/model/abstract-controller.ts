import type { RouteArguments, RouteName } from '../../conventions/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { type EventManager, EventManagerAware, Origin, type UntypedEvents } from '../../events/internal.ts';
import type { HttpRequest, HttpResponse } from '../../http/index.ts';
import type { AssembleOptions, RouteParams } from '../../router/index.ts';
import type { Token } from '../../services/index.ts';
import type { ViewModel } from '../../view/index.ts';
import type { MvcEvent } from './mvc-event.ts';
import type { RedirectOptions } from './redirect.ts';
import { runAction } from './run-action.ts';

/** A controller's `dispatch`, and any events of its own. */
export type ControllerEvents = { dispatch: MvcEvent } & UntypedEvents;

/** Dispatches another controller within the request of `from`. */
export type Forward = (from: MvcEvent, controller: Token, params: RouteParams | undefined) => Promise<unknown>;

export function attachAction(events: EventManager<ControllerEvents>): void {
  events.attachFor(Origin.belfry, 'dispatch', runAction, { name: 'belfry.action', priority: -1 });
}

/** The base of all controllers. Each request gets a new one, with its constructor's dependencies injected. */
export abstract class AbstractController extends EventManagerAware<ControllerEvents> {
  #event: MvcEvent | undefined;
  #forward: Forward | undefined;
  #hasEvents = false;

  /** Does the controller's work, as the listener `belfry.action`. Its return value is the result. */
  abstract onDispatch(e: MvcEvent): unknown;

  override get events(): EventManager<ControllerEvents> {
    const events = super.events;
    if (!this.#hasEvents) {
      attachAction(events);
      events.tieTo(this.#event?.requestContext.scope);
    }
    this.#hasEvents = true;
    return events;
  }

  /**
   * The event that is being dispatched. In the constructor, it is not available yet, and neither are `request`,
   * `params` and the like.
   */
  get event(): MvcEvent {
    if (this.#event !== undefined) return this.#event;
    throw new BelfryError('BELFRY_NO_REQUEST', `${this.constructor.name} has not been dispatched yet.`, {
      hint: 'In the constructor, inject HttpRequest or MvcEvent instead.',
    });
  }

  get request(): HttpRequest {
    return this.event.request;
  }

  get response(): HttpResponse {
    return this.event.response;
  }

  /** The route's params. */
  get params(): RouteParams {
    return this.event.routeMatch!.params;
  }

  /** The layout's model. */
  get layout(): ViewModel {
    return this.event.requestContext.layout;
  }

  /** Returns the URL of a route. The default is the matched route. */
  url<Name extends string | undefined = undefined, Given = object>(
    route?: RouteName<Name>,
    ...rest: RouteArguments<Name, Given, AssembleOptions>
  ): string;
  url(route?: string, params?: RouteParams, options?: AssembleOptions): string {
    return this.event.url(route, params, options);
  }

  /** Responds with a redirect to a route, whether or not the action returns it. */
  redirect<Name extends string, Given = object>(
    route: RouteName<Name>,
    ...rest: RouteArguments<Name, Given, AssembleOptions & RedirectOptions>
  ): HttpResponse;
  redirect(route: string, params?: RouteParams, options?: AssembleOptions & RedirectOptions): HttpResponse {
    return this.event.redirect(route, params, options);
  }

  /** Responds with a redirect, whether or not the action returns it. */
  redirectToUrl(url: string, options?: RedirectOptions): HttpResponse {
    return this.event.redirectToUrl(url, options);
  }

  /**
   * Dispatches another controller, including its guards, and returns its result. If a guard refuses, the promise
   * rejects.
   */
  forward(controller: Token, params?: RouteParams): Promise<unknown> {
    const { event } = this;
    return this.#forward!(event, controller, params);
  }

  /** @internal Binds a controller to its only dispatch. Returns its `events` if it has accessed them. */
  static adopt(
    controller: AbstractController,
    e: MvcEvent,
    forward: Forward,
  ): EventManager<ControllerEvents> | undefined {
    if (controller.#event !== undefined) {
      throw new BelfryError(
        'BELFRY_SHARED_CONTROLLER',
        `The same ${controller.constructor.name} was handed out twice, so requests would see each other's state.`,
        {
          hint: 'Its factory must make a new controller each time.',
        },
      );
    }
    controller.#event = e;
    controller.#forward = forward;
    if (!controller.#hasEvents) return undefined;
    controller.events.tieTo(e.requestContext.scope);
    return controller.events;
  }
}
