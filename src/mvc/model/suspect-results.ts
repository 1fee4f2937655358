// Detects listeners that were probably meant as guards, but do not protect anything.
import { BelfryError, describeValue } from '../../errors/index.ts';
import { Origin, type Registration } from '../../events/internal.ts';
import { HttpError } from '../../http/index.ts';
import type { MvcEvent } from './mvc-event.ts';

const warned = new WeakSet<Registration>();

/**
 * `user && user.isAdmin` can return `null`, and a factory that was not called returns a function. Both let the request
 * pass.
 */
export function warnOfPassingValue(result: unknown, e: MvcEvent, listener: Registration): void {
  if ((result && typeof result !== 'function') || warned.has(listener)) return;
  warned.add(listener);
  const value = typeof result === 'function' ? 'a function' : describeValue(result);
  e.requestContext.environment.mistakes.warn(
    new BelfryError(
      'BELFRY_LISTENER_PASSED',
      `The listener ${String(listener)} returned ${value} before the action, and that lets the request pass.`,
      { hint: 'If it should refuse, list it as { guard } or wrap it in guard(). If not, let it return nothing.' },
    ),
  );
}

/** Reports a listener that returns `false`, or answers with 401 or 403, when the action has already run. */
export function checkLateResult(result: unknown, e: MvcEvent, listener: Registration): void {
  if (!hasActionRun(e)) return;
  const { requestContext: context } = e;
  // A 401 or 403 that the action itself has set is first seen after one of Belfry's listeners.
  const isNewRefusal = isRefusal(context.response.status) && !context.hasRefusalStatus;
  if (isNewRefusal) context.hasRefusalStatus = true;
  if (result === false) reportLateRefusal(e, listener, 'returned false');
  else if (isNewRefusal) reportLateRefusal(e, listener, `answered with ${context.response.status}`);
}

/** Reports a listener that throws or returns a 401 or 403 error when the action has already run. */
export function checkLateError(error: unknown, e: MvcEvent, listener: Registration): void {
  if (hasActionRun(e) && error instanceof HttpError && isRefusal(error.status))
    reportLateRefusal(e, listener, `refused with ${error.status}`);
}

function hasActionRun(e: MvcEvent): boolean {
  return e.progress === 'acted' && e.requestContext.error === undefined;
}

function isRefusal(status: number): boolean {
  return status === 401 || status === 403;
}

function reportLateRefusal(e: MvcEvent, listener: Registration, refusal: string): void {
  if (listener.origin === Origin.belfry) return;
  e.requestContext.environment.mistakes.report(
    new BelfryError(
      'BELFRY_LATE_REFUSAL',
      `The listener ${String(listener)} ${refusal} on "${e.name}" at priority ${listener.priority}, but the action had already run.`,
      {
        hint: 'A higher priority runs earlier, and the action is at -1 on "dispatch". To refuse, list it as { guard } with no priority. If it is no guard, let it return nothing.',
      },
    ),
  );
}
