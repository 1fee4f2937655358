import { BelfryError } from '../../errors/index.ts';
import type { Chain, Registration, ResultHandler } from '../../events/internal.ts';
import { catchEarlyStreamErrors, HttpError, toHttpResponse } from '../../http/index.ts';
import { ViewModel } from '../../view/index.ts';
import { convertFromOtherBelfry } from '../diagnostics/second-copy.ts';
import { hasResponse, isAnswered } from './answered.ts';
import type { MvcEvent } from './mvc-event.ts';
import { checkLateError, checkLateResult, warnOfPassingValue } from './suspect-results.ts';

const END = Infinity;

/**
 * Handles the result of a listener that runs before the action. Every plausible way to refuse counts, because a refusal
 * that is not recognised would let the action run. Returns true if the listener has answered. If it refused with an
 * error, this throws it.
 */
export function handleResultBeforeAction(given: unknown, e: MvcEvent, listener: Registration): boolean {
  const { mistakes } = e.requestContext.environment;
  const result = convertFromOtherBelfry(given, mistakes);
  if (typeof result === 'object' && result !== null) {
    if (result instanceof ViewModel) e.result = result;
    else takeResponse(result, e);
  }
  if (e.result !== undefined) {
    if (e.result === false) throw new HttpError(403);
    takeResponse((e.result = convertFromOtherBelfry(e.result, mistakes)), e);
    catchEarlyStreamErrors(e.result);
  }
  if (isAnswered(e)) {
    e.progress = 'answered';
    return true;
  }
  if (result === false) throw new HttpError(403);
  if (e.propagationStopped) throw stoppedError(e, listener);
  if (result !== undefined && result !== true) warnOfPassingValue(result, e, listener);
  return false;
}

/** If the value is a response, responds with it. If it is an error, throws it. Any other value is ignored. */
export function takeResponse(value: unknown, e: MvcEvent): void {
  if (typeof value !== 'object' || value === null) return;
  if (value instanceof Error) {
    // An arrow function such as `(e) => (last = e.exception)` returns the failure that is already being handled.
    if (value === e.exception) return;
    throw value;
  }
  const response = toHttpResponse(value);
  if (response !== undefined) e.requestContext.respond(response);
}

/** After the action, and in the later phases, only a response or a stop ends the event. */
export function endsEvent(result: unknown, e: MvcEvent, listener: Registration): boolean {
  if (result !== undefined) takeResponse(convertFromOtherBelfry(result, e.requestContext.environment.mistakes), e);
  const isOver = hasResponse(e) || e.propagationStopped;
  checkLateResult(result, e, listener);
  return isOver;
}

/** For the application's `route` and `dispatch`. */
export const guardingResultHandler: ResultHandler<MvcEvent> = {
  interruptible: true,
  next(result: unknown, e: MvcEvent, index: number, chain: Chain): number {
    // The controller's own `dispatch` may have changed the target.
    e.target = e.requestContext.environment.application;
    const listener = chain.registrations[index]!;
    if (e.progress === 'beforeAction') return handleResultBeforeAction(result, e, listener) ? END : index + 1;
    return e.progress === 'answered' || endsEvent(result, e, listener) ? END : index + 1;
  },
  failed: checkLateError,
};

/** For `render` and the error events. */
export const respondingResultHandler: ResultHandler<MvcEvent> = {
  interruptible: true,
  next: (result, e, index, chain) => (endsEvent(result, e, chain.registrations[index]!) ? END : index + 1),
  failed: checkLateError,
};

/** For `finish`. A response does not end this event, because the session must still be saved and the response sent. */
export const finishingResultHandler: ResultHandler<MvcEvent> = {
  interruptible: true,
  next(result: unknown, e: MvcEvent, index: number): number {
    if (result !== undefined) takeResponse(result, e);
    return e.propagationStopped ? END : index + 1;
  },
};

function stoppedError(e: MvcEvent, listener: Registration): BelfryError {
  return new BelfryError(
    'BELFRY_STOPPED_WITHOUT_ANSWER',
    `${String(listener)} stopped "${e.name}" before the action, and gave no answer.`,
    {
      hint: 'To refuse, return a response, a view model or false, or throw an HttpError. To let the request pass, do not stop the event.',
    },
  );
}
