import { type BaseEvent, HttpError, HttpResponse, MvcEvent, ViewModel } from '../../../index.ts';
import type { CallSpan, TriggerSpan, Outcome } from './record.ts';

const ACTIONS = ['belfry.dispatch', 'belfry.action'];

/** The state of an event before a listener was called. */
export interface EventState {
  readonly responded: boolean;
  readonly status: number | undefined;
  readonly result: unknown;
}

export function stateOf(event: BaseEvent): EventState {
  if (!(event instanceof MvcEvent)) return { responded: false, status: undefined, result: undefined };
  return { responded: event.responded, status: event.response.status, result: event.result };
}

/**
 * Works out, by the lifecycle's rules, what a listener that returned did to its event. Returns the outcome and an
 * optional remark.
 */
export function outcomeOf(
  event: BaseEvent,
  result: unknown,
  before: EventState,
  { trigger, call }: { trigger: TriggerSpan; call: CallSpan },
): readonly [Outcome, string?] | undefined {
  const stopped = event.propagationStopped ? (['stopped'] as const) : undefined;
  const { name } = call.listener;
  // The controller's own listeners, which are nested in this one, report the outcome.
  if (name === 'belfry.dispatch') return undefined;
  if (!(event instanceof MvcEvent)) {
    if (result instanceof HttpResponse && trigger.source === 'View') return ['answered', String(result.status)];
    return stopped;
  }

  const given = result ?? (event.result === before.result ? undefined : event.result);
  const { status } = event.response;
  if (given instanceof Error) return ['threw', given.message];
  if (event.responded && !before.responded) return ['answered', String(status)];
  if (!before.responded && (given instanceof HttpResponse || isFetchResponse(given)))
    return ['answered', String(given.status)];

  if (!isBeforeAction(trigger, call)) return stopped;
  if (given === false) return ['refused', 'returned false'];
  if (name === 'belfry.action') return ['answered'];
  if (status >= 300 && status !== before.status) return [status >= 400 ? 'refused' : 'answered', String(status)];
  return given instanceof ViewModel || event.result !== before.result ? ['answered', 'with a result'] : stopped;
}

/** A guard refuses by throwing a 401 or a 403. */
export function isRefusal(error: unknown, call: CallSpan): boolean {
  const isDenial = error instanceof HttpError && (error.status === 401 || error.status === 403);
  return isDenial && call.listener.isGuard === true;
}

function isBeforeAction(trigger: TriggerSpan, call: CallSpan): boolean {
  const hasActed = trigger.calls.some((each) => each !== call && ACTIONS.includes(each.listener.name));
  return !hasActed && (trigger.event === 'route' || trigger.event === 'dispatch');
}

function isFetchResponse(value: unknown): value is Response {
  return Object.prototype.toString.call(value) === '[object Response]';
}
