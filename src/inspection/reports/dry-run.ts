import { messageOf } from '../../errors/index.ts';
import { type BaseEvent, type EventObserver, isThenable, type ListenerInfo } from '../../events/internal.ts';
import { type HttpRequest, HttpResponse, releaseBody } from '../../http/index.ts';
import {
  AbstractActionController,
  type AbstractController,
  AbstractRestfulController,
  actionMethod,
  type ApplicationParts,
  CodedFailure,
  currentContext,
  handlerName,
  isControllerClass,
  type MvcEvent,
  probeMatcher,
  type RequestContext,
  RuntimeErrorEvent,
} from '../../mvc/internal.ts';
import { type Renderer, ViewEvent, type ViewModel } from '../../view/index.ts';

/** One trigger in a dry run. `calls` has the listeners that were reached, each with the triggers nested in it. */
export interface Trigger {
  readonly event: string;
  readonly target: unknown;
  readonly listeners: readonly ListenerInfo[];
  readonly calls: Map<ListenerInfo, Trigger[]>;
}

/**
 * Takes a simulated request through the real lifecycle, so that the same rules apply. It calls only Belfry's own
 * listeners, and skips those that would run the application's code or send anything. It does build the controller.
 */
export class DryRun implements EventObserver {
  readonly triggers: Trigger[] = [];
  readonly notes: string[] = [];
  /** The controller's method that would have been called. */
  method: string | undefined;
  /** The listener that gave a response before routing. */
  answeredBy: string | undefined;
  readonly #parts: ApplicationParts;
  readonly #request: HttpRequest;
  /** The triggers in progress. They never overlap in a dry run, so they form a stack. */
  readonly #open: Trigger[] = [];
  #finished: ((e: MvcEvent) => void) | undefined;
  #failed: ((error: unknown) => void) | undefined;

  constructor(parts: ApplicationParts, request: HttpRequest) {
    this.#parts = parts;
    this.#request = request;
  }

  /** `atFinish` is called while the request's own listeners still exist. */
  async run<Result>(atFinish: (e: MvcEvent) => Result): Promise<Result> {
    const handle = this.#parts.shared.observe(this);
    try {
      return await new Promise<Result>((resolve, reject) => {
        this.#failed = reject;
        this.#finished = (e) => {
          try {
            resolve(atFinish(e));
          } catch (error) {
            reject(error);
          }
        };
        this.#parts.lifecycle.serve(this.#request);
      });
    } finally {
      handle.cancel();
    }
  }

  trigger(event: BaseEvent, listeners: readonly ListenerInfo[], run: () => unknown): unknown {
    const context = this.#context();
    if (context === undefined) return run();
    // The listeners of `finish` cannot be sorted, so `finish` will never be triggered.
    if (event instanceof RuntimeErrorEvent && event.params.origin === 'finish') this.#failed!(event.params.error);
    const trigger: Trigger = { event: event.name, target: event.target, listeners, calls: new Map() };
    ([...(this.#open.at(-1)?.calls.values() ?? [])].at(-1) ?? this.triggers).push(trigger);
    this.#open.push(trigger);
    const close = (): void => {
      this.#open.splice(this.#open.indexOf(trigger), 1);
      if (event !== (context.event as unknown) || trigger.event !== 'finish') return;
      context.sent = true;
      this.#finished!(context.event);
    };
    let result: unknown;
    try {
      result = run();
    } finally {
      // Only the lookup of a public file is async. Any other trigger has called all its listeners by now.
      if (trigger.event === 'route' && isThenable(result)) result.then(close, close);
      else close();
    }
    return result;
  }

  listener(event: BaseEvent, listener: ListenerInfo, run: () => unknown): unknown {
    const context = this.#context();
    if (context === undefined) return run();
    this.#open.at(-1)?.calls.set(listener, []);
    if (listener.origin !== 'belfry') return undefined;
    switch (listener.name) {
      case 'belfry.send':
      case 'belfry.log-error':
        return undefined;
      case 'belfry.health':
        return this.#noteAnswer(listener, this.#isReadinessProbe() ? new HttpResponse() : run());
      case 'belfry.public-files':
        return Promise.resolve(run()).then((response) => this.#noteAnswer(listener, response));
      case 'belfry.dispatch':
        return this.#dispatch(context.event, run);
      case 'belfry.action':
        return this.#act(event as unknown as MvcEvent);
      case 'belfry.template-renderer':
        return { render: (model) => this.#visitChildren(model, context) } satisfies Renderer;
      default:
        return run();
    }
  }

  #context(): RequestContext | undefined {
    const context = currentContext(this.#parts.shared);
    return context?.request === this.#request ? context : undefined;
  }

  /** A readiness probe is not run, because its checks are the application's code. */
  #isReadinessProbe(): boolean {
    return probeMatcher(this.#parts.config.health)(this.#request) === 'ready';
  }

  #noteAnswer({ name }: ListenerInfo, response: unknown): unknown {
    if (!(response instanceof HttpResponse)) return response;
    this.answeredBy = name;
    releaseBody(response.body);
    return response;
  }

  /**
   * A controller may depend on a listener that the dry run has skipped. If it cannot be built, its prototype is used
   * instead.
   */
  #dispatch(e: MvcEvent, run: () => unknown): unknown {
    try {
      return run();
    } catch (error) {
      const entry = this.#parts.controllers.find(e.routeMatch?.params.controller);
      if (error instanceof CodedFailure || e.controller !== undefined || !isControllerClass(entry?.class)) throw error;
      this.notes.push(
        `${entry!.class!.name} could not be built, so what its constructor attaches is missing, and a real request may fail here. ${messageOf(error)}`,
      );
      e.target = e.controller = Object.create(entry!.class!.prototype as object) as AbstractController;
      const chain = entry!.eventsOfClass().chain('dispatch', e.requestContext.scope);
      return chain.walk(e, { interruptible: true, next: (_result, _event, index) => index + 1 });
    }
  }

  /**
   * Simulates an action that returns variables. If the action does not exist, the inherited `onDispatch` refuses as
   * usual.
   */
  #act(e: MvcEvent): unknown {
    const controller = e.controller!;
    const { params } = e.routeMatch!;
    const isRestful = controller instanceof AbstractRestfulController;
    const base = (isRestful ? AbstractRestfulController : AbstractActionController).prototype;
    if (!(controller instanceof AbstractActionController)) this.method = 'onDispatch';
    else if (isRestful && params.action == null) this.method = handlerName(controller, e.request.method, params);
    else if (typeof params.action === 'string') this.method = actionMethod(controller, params.action);
    if (this.method !== 'onDispatch' && controller.onDispatch !== base.onDispatch)
      this.notes.push(`${controller.constructor.name} has an onDispatch() of its own, which may do otherwise.`);
    if (this.method === undefined) return base.onDispatch.call(controller, e);
    e.progress = 'acted';
    const hasNoBody = isRestful && (this.method === 'head' || this.method === 'options');
    return (e.result = hasNoBody ? e.response : {});
  }

  /** Triggers the view's events for each child model, as real rendering does. */
  #visitChildren(model: ViewModel, context: RequestContext): string {
    const { view } = this.#parts;
    for (const child of model.children) {
      const e = new ViewEvent(view, child, context.request, context.response);
      view.events.triggerUntilSync((renderer) => renderer !== undefined, e);
      e.name = 'renderer.post';
      view.events.triggerSync(e);
      this.#visitChildren(child, context);
    }
    return '';
  }
}
