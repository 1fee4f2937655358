import { type MaybePromise, isThenable, type ResultHandler, Scope, Suspension } from '../../events/internal.ts';
import { type HttpRequest, isEventStream, type Overload, releaseBody, sendPlainError } from '../../http/index.ts';
import type { Kernel } from '../kernel.ts';
import { presentResult } from '../listeners/view-models.ts';
import { sendResponse } from '../listeners/send-response.ts';
import type { MvcEvent } from '../mvc-event.ts';
import { InFlight } from '../runtime/in-flight.ts';
import { Deadlines, timeoutError } from './deadlines.ts';
import { RequestContext, type Phase } from './request-context.ts';
import {
  answerPlainly,
  CodedFailure,
  ForwardRefused,
  recordFailure,
  reportUnexpected,
  reportUnhandled,
} from './failures.ts';
import { finishingResultHandler, guardingResultHandler, respondingResultHandler } from './result-handlers.ts';

/**
 * Takes each request through the phases, to exactly one `finish` and one response. It is a state machine rather than an
 * async function, so that a request whose listeners are all synchronous makes no promise at all.
 */
export class Lifecycle {
  readonly #kernel: Kernel;
  readonly #deadlines: Deadlines;
  readonly #eventStreams = new Set<RequestContext>();
  readonly #inFlight: InFlight;

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
    this.#deadlines = new Deadlines(kernel.limits.requestMs, kernel.scope, (exchange) =>
      exchange.scope.run(() => this.#expire(exchange)),
    );
    this.#inFlight = new InFlight(kernel, () => this.#deadlines.waiting());
  }

  get overload(): Overload {
    return this.#inFlight.overload;
  }

  /** Serves a client's request, unless the application is overloaded. */
  admit(request: HttpRequest): void {
    // A host server may outlive the application, whose services are then gone.
    if (this.#kernel.scope.ended) sendPlainError(request, 503);
    else if (this.#inFlight.admit(request)) this.serve(request);
  }

  serve(request: HttpRequest): void {
    const scope = new Scope(this.#kernel.shared, true);
    const exchange = new RequestContext(this.#kernel, scope, request);
    scope.subject = exchange;
    scope.run(this.#begin, exchange);
  }

  /** Server-sent events never end by themselves, and their clients reconnect. */
  endEventStreams(): void {
    for (const { request } of this.#eventStreams) request.reply.raw.destroy();
  }

  /** Settles when no request is in flight. Those still waiting when `deadline` aborts get their 503 and their `finish`. */
  async drain(deadline: AbortSignal): Promise<void> {
    await this.#inFlight.idle(deadline);
    this.#deadlines.expireAll();
    this.#deadlines.close();
  }

  readonly #begin = (exchange: RequestContext): void => {
    if (exchange.request.failure === undefined) this.#enter(exchange, 'route', guardingResultHandler);
    else this.#failed(exchange, exchange.request.failure);
  };

  #enter(exchange: RequestContext, phase: Phase, resultHandler: ResultHandler<MvcEvent>): void {
    const { event } = exchange;
    event.name = exchange.phase = phase;
    event.target = this.#kernel.application;
    let pending: MaybePromise<void>;
    try {
      pending = this.#kernel.events.chain(phase, exchange.scope).walk(event, resultHandler);
    } catch (error) {
      return this.#failed(exchange, error);
    }
    if (pending === undefined) this.#completed(exchange);
    else this.#await(exchange, pending);
  }

  #await(exchange: RequestContext, pending: PromiseLike<void>): void {
    const { scope, phase } = exchange;
    const { interruption } = scope;
    this.#inFlight.enter(exchange);
    this.#deadlines.start(exchange);
    Suspension.follow(
      pending,
      () => {
        if (scope.interruption === interruption) this.#completed(exchange);
      },
      (error: unknown) => {
        if (scope.interruption === interruption) this.#failed(exchange, error);
        else if (error !== scope.interruption && !exchange.request.isAbortEcho(error))
          reportUnexpected(exchange, error, `${phase}, after its time was up`);
      },
    );
  }

  #completed(exchange: RequestContext): void {
    const { event, request } = exchange;
    switch (exchange.phase) {
      case 'route':
        if (event.progress === 'answered') return this.#answer(exchange);
        if (request.bodyFailure !== undefined) return this.#failed(exchange, request.bodyFailure);
        return this.#enter(exchange, 'dispatch', guardingResultHandler);
      case 'dispatch':
        return event.progress === 'answered' ? this.#answer(exchange) : this.#render(exchange);
      case 'dispatch.error':
        this.#reportFailure(exchange);
        return this.#present(exchange);
      case 'render.error':
        this.#reportFailure(exchange);
        if (!exchange.responded && exchange.response.body === undefined) answerPlainly(exchange, exchange.exception);
        return this.#enter(exchange, 'finish', finishingResultHandler);
      case 'render':
        return this.#enter(exchange, 'finish', finishingResultHandler);
      case 'finish':
        return this.#end(exchange);
    }
  }

  /** A listener has answered in the action's place: with a response, a result or a status. */
  #answer(exchange: RequestContext): void {
    const { event, response } = exchange;
    if (!exchange.responded && event.result === undefined) {
      if (response.status >= 400 && response.body === undefined)
        return this.#failed(exchange, CodedFailure.of('error-refused', response.status));
      exchange.responded = true;
    }
    this.#present(exchange);
  }

  /** Shows a result that the listeners which make and place view models have not seen. */
  #present(exchange: RequestContext): void {
    try {
      if (!exchange.responded && exchange.injected === undefined && exchange.event.result !== undefined)
        presentResult(exchange.event);
    } catch (error) {
      return this.#failed(exchange, error);
    }
    this.#render(exchange);
  }

  #render(exchange: RequestContext): void {
    if (exchange.responded) this.#enter(exchange, 'finish', finishingResultHandler);
    else this.#enter(exchange, 'render', respondingResultHandler);
  }

  #failed(exchange: RequestContext, error: unknown): void {
    const { event, phase } = exchange;
    if (phase === 'dispatch' && error instanceof ForwardRefused) {
      event.result = error.result;
      event.progress = 'answered';
      return this.#answer(exchange);
    }
    if (phase === 'route' || phase === 'dispatch' || phase === 'render') {
      exchange.failedIn = phase;
      exchange.phase = phase === 'render' ? 'render.error' : 'dispatch.error';
      try {
        recordFailure(exchange, error);
      } catch (headerError) {
        return this.#failed(exchange, headerError);
      }
      return this.#enter(exchange, exchange.phase, respondingResultHandler);
    }
    if (phase !== 'finish') this.#reportFailure(exchange);
    if (!exchange.sent) answerPlainly(exchange, error);
    reportUnhandled(exchange, error, phase);
    if (phase === 'finish') this.#end(exchange);
    else this.#enter(exchange, 'finish', finishingResultHandler);
  }

  /** Runs after the error event, because a failure that a listener turns into a 4xx was an expected one. */
  #reportFailure(exchange: RequestContext): void {
    const { error, exception, failedIn, response } = exchange;
    exchange.failedIn = undefined;
    const isExpected = error !== 'error-exception' || (response.status >= 400 && response.status < 500);
    if (failedIn !== undefined && !isExpected) reportUnexpected(exchange, exception, failedIn);
  }

  #expire(exchange: RequestContext): void {
    const error = timeoutError(exchange);
    exchange.scope.interruption = error;
    exchange.scope.waitingFor = undefined;
    exchange.request.abort(error);
    this.#failed(exchange, error);
  }

  #end(exchange: RequestContext): void {
    this.#deadlines.stop(exchange);
    if (!exchange.sent) this.#sendAnyway(exchange);
    if (exchange.streaming === undefined) return this.#dispose(exchange);
    // A stream may use the request's services and listeners for as long as it runs.
    this.#inFlight.enter(exchange);
    if (isEventStream(exchange.request)) {
      this.#eventStreams.add(exchange);
      this.#inFlight.exempt(exchange);
    }
    if (this.#kernel.isClosing) this.endEventStreams();
    void exchange.streaming.then(() => {
      this.#eventStreams.delete(exchange);
      this.#dispose(exchange);
    });
  }

  /** `finish` was stopped, or has failed, before the response was sent. */
  #sendAnyway(exchange: RequestContext): void {
    const { event, request, response } = exchange;
    try {
      sendResponse(event);
    } catch (error) {
      this.#kernel.report(error, 'sending the response');
      answerPlainly(exchange, error);
      sendPlainError(request, response.status);
    }
  }

  #dispose(exchange: RequestContext): void {
    // A stream that the action gave is still open if something else was sent.
    releaseBody(exchange.event.result);
    const disposed = this.#kernel.services.dispose(exchange.scope);
    if (!isThenable(disposed)) return this.#leave(exchange);
    this.#inFlight.enter(exchange);
    disposed.then(() => this.#leave(exchange));
  }

  #leave(exchange: RequestContext): void {
    exchange.scope.end();
    this.#inFlight.leave(exchange);
  }
}
