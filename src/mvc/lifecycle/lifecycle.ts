import {
  type EventManager,
  isThenable,
  type MaybePromise,
  type ResultHandler,
  type Scope,
  Suspension,
} from '../../events/internal.ts';
import {
  type HttpRequest,
  isEventStream,
  type Limits,
  type Overload,
  releaseBody,
  sendPlainError,
} from '../../http/index.ts';
import type { Logger } from '../diagnostics/logger.ts';
import type { ProbeMatcher } from '../listeners/health.ts';
import type { ClosingState, ReportError } from '../model/application.ts';
import { CodedFailure, ForwardRefused } from '../model/failures.ts';
import type { ApplicationEvents, MvcEvent } from '../model/mvc-event.ts';
import type { Phase, RequestContext, RequestEnvironment } from '../model/request-context.ts';
import { RequestScope } from '../model/request-scope.ts';
import { finishingResultHandler, guardingResultHandler, respondingResultHandler } from '../model/result-handlers.ts';
import { Deadlines, timeoutError } from './deadlines.ts';
import { answerPlainly, recordFailure, reportUnexpected, reportUnhandled } from './failure-handling.ts';
import { InFlight } from './in-flight.ts';

export interface LifecycleOptions {
  readonly events: EventManager<ApplicationEvents>;
  readonly environment: RequestEnvironment;
  /** The scope of the code that runs outside any request. */
  readonly rootScope: Scope;
  readonly limits: Readonly<Limits>;
  readonly state: Readonly<ClosingState>;
  readonly logger: Logger;
  readonly report: ReportError;
  /** Recognises health probes, which are served even under overload. */
  readonly probeOf: ProbeMatcher;
  /** Turns a result into a view model, if the listeners that normally do so were skipped. */
  readonly presentResult: (e: MvcEvent) => void;
  /** Sends the response, if `finish` has ended without sending it. */
  readonly sendResponse: (e: MvcEvent) => void;
}

/**
 * Takes each request through the phases, to exactly one `finish` and one response. It is a state machine rather than an
 * async function, so a request whose listeners are all synchronous creates no promise.
 */
export class Lifecycle {
  readonly #options: LifecycleOptions;
  readonly #deadlines: Deadlines;
  readonly #eventStreams = new Set<RequestContext>();
  readonly #inFlight: InFlight;

  constructor(options: LifecycleOptions) {
    const { limits, rootScope, probeOf, logger } = options;
    this.#options = options;
    this.#deadlines = new Deadlines(limits.requestMs, rootScope, (context) =>
      context.scope.run(() => this.#expire(context)),
    );
    this.#inFlight = new InFlight(limits, probeOf, logger, () => this.#deadlines.waiting());
  }

  get overload(): Overload {
    return this.#inFlight.overload;
  }

  /** Serves a client's request, unless the application is overloaded. */
  admit(request: HttpRequest): void {
    // A host server may outlive the application, whose services are then gone.
    if (this.#options.rootScope.ended) sendPlainError(request, 503);
    else if (this.#inFlight.admit(request)) this.serve(request);
  }

  serve(request: HttpRequest): void {
    const scope = new RequestScope(this.#options.rootScope.shared, this.#options.environment, request);
    scope.run(this.#begin, scope.context);
  }

  /** Cuts all server-sent event streams. They never end by themselves, and their clients reconnect. */
  endEventStreams(): void {
    for (const { request } of this.#eventStreams) request.reply.raw.destroy();
  }

  /** Settles when no request is in flight. Those still waiting when `deadline` aborts get their 503 and their `finish`. */
  async drain(deadline: AbortSignal): Promise<void> {
    await this.#inFlight.idle(deadline);
    this.#deadlines.expireAll();
    this.#deadlines.close();
  }

  readonly #begin = (context: RequestContext): void => {
    if (context.request.failure === undefined) this.#enter(context, 'route', guardingResultHandler);
    else this.#failed(context, context.request.failure);
  };

  #enter(context: RequestContext, phase: Phase, resultHandler: ResultHandler<MvcEvent>): void {
    const { event } = context;
    event.name = context.phase = phase;
    event.target = context.environment.application;
    let pending: MaybePromise<void>;
    try {
      pending = this.#options.events.chain(phase, context.scope).walk(event, resultHandler);
    } catch (error) {
      return this.#failed(context, error);
    }
    if (pending === undefined) this.#completed(context);
    else this.#await(context, pending);
  }

  #await(context: RequestContext, pending: PromiseLike<void>): void {
    const { phase, interruption } = context;
    this.#inFlight.enter(context);
    this.#deadlines.start(context);
    Suspension.follow(
      pending,
      () => {
        if (context.interruption === interruption) this.#completed(context);
      },
      (error: unknown) => {
        if (context.interruption === interruption) this.#failed(context, error);
        else if (error !== context.interruption && !context.request.isCausedByAbort(error))
          reportUnexpected(context, error, `${phase}, after its time was up`, this.#options.report);
      },
    );
  }

  #completed(context: RequestContext): void {
    const { event, request } = context;
    switch (context.phase) {
      case 'route':
        if (event.progress === 'answered') return this.#answer(context);
        if (request.bodyFailure !== undefined) return this.#failed(context, request.bodyFailure);
        return this.#enter(context, 'dispatch', guardingResultHandler);
      case 'dispatch':
        return event.progress === 'answered' ? this.#answer(context) : this.#render(context);
      case 'dispatch.error':
        this.#reportFailure(context);
        return this.#present(context);
      case 'render.error':
        this.#reportFailure(context);
        if (!context.responded && context.response.body === undefined) answerPlainly(context, context.exception);
        return this.#enter(context, 'finish', finishingResultHandler);
      case 'render':
        return this.#enter(context, 'finish', finishingResultHandler);
      case 'finish':
        return this.#end(context);
    }
  }

  /** A listener has answered instead of the action, with a response, a result or a status. */
  #answer(context: RequestContext): void {
    const { event, response } = context;
    if (!context.responded && event.result === undefined) {
      if (response.status >= 400 && response.body === undefined)
        return this.#failed(context, CodedFailure.of('error-refused', response.status));
      context.responded = true;
    }
    this.#present(context);
  }

  /** Turns the result into a view model if the usual listeners have not done so, and then renders. */
  #present(context: RequestContext): void {
    try {
      if (!context.responded && context.placedModel === undefined && context.event.result !== undefined)
        this.#options.presentResult(context.event);
    } catch (error) {
      return this.#failed(context, error);
    }
    this.#render(context);
  }

  #render(context: RequestContext): void {
    if (context.responded) this.#enter(context, 'finish', finishingResultHandler);
    else this.#enter(context, 'render', respondingResultHandler);
  }

  #failed(context: RequestContext, error: unknown): void {
    const { event, phase } = context;
    if (phase === 'dispatch' && error instanceof ForwardRefused) {
      event.result = error.result;
      event.progress = 'answered';
      return this.#answer(context);
    }
    if (phase === 'route' || phase === 'dispatch' || phase === 'render') {
      context.failedIn = phase;
      context.phase = phase === 'render' ? 'render.error' : 'dispatch.error';
      try {
        recordFailure(context, error);
      } catch (headerError) {
        return this.#failed(context, headerError);
      }
      return this.#enter(context, context.phase, respondingResultHandler);
    }
    if (phase !== 'finish') this.#reportFailure(context);
    if (!context.sent) answerPlainly(context, error);
    reportUnhandled(context, error, phase, this.#options.report);
    if (phase === 'finish') this.#end(context);
    else this.#enter(context, 'finish', finishingResultHandler);
  }

  /** Runs after the error event, because a failure that a listener turns into a 4xx was an expected one. */
  #reportFailure(context: RequestContext): void {
    const { error, exception, failedIn, response } = context;
    context.failedIn = undefined;
    const isExpected = error !== 'error-exception' || (response.status >= 400 && response.status < 500);
    if (failedIn !== undefined && !isExpected) reportUnexpected(context, exception, failedIn, this.#options.report);
  }

  #expire(context: RequestContext): void {
    const error = timeoutError(context);
    context.interruption = error;
    context.waitingFor = undefined;
    context.request.abort(error);
    this.#failed(context, error);
  }

  #end(context: RequestContext): void {
    this.#deadlines.stop(context);
    if (!context.sent) this.#sendAnyway(context);
    if (context.streaming === undefined) return this.#dispose(context);
    // A stream may use the request's services and listeners for as long as it runs.
    this.#inFlight.enter(context);
    if (isEventStream(context.request)) {
      this.#eventStreams.add(context);
      this.#inFlight.exempt(context);
    }
    if (this.#options.state.isClosing) this.endEventStreams();
    void context.streaming.then(() => {
      this.#eventStreams.delete(context);
      this.#dispose(context);
    });
  }

  /** `finish` was stopped, or has failed, before the response was sent. */
  #sendAnyway(context: RequestContext): void {
    const { event, request, response } = context;
    try {
      this.#options.sendResponse(event);
    } catch (error) {
      this.#options.report(error, 'sending the response');
      answerPlainly(context, error);
      sendPlainError(request, response.status);
    }
  }

  #dispose(context: RequestContext): void {
    // If the action returned a stream but something else was sent, the stream is still open.
    releaseBody(context.event.result);
    const disposed = context.environment.services.dispose(context.scope);
    if (!isThenable(disposed)) return this.#leave(context);
    this.#inFlight.enter(context);
    disposed.then(() => this.#leave(context));
  }

  #leave(context: RequestContext): void {
    context.scope.end();
    this.#inFlight.leave(context);
  }
}
