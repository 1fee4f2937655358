import { invalidArgument } from '../../errors/index.ts';
import { andThen, functionName, GUARD, isClass } from '../../events/internal.ts';
import { HttpError, toHttpResponse } from '../../http/index.ts';
import { ViewModel } from '../../view/index.ts';
import { THIS_COPY, convertFromOtherBelfry } from '../diagnostics/second-copy.ts';
import { hasResponseOrStatus } from './answered.ts';
import { MvcEvent } from './mvc-event.ts';

/**
 * Makes a listener for `route` or `dispatch` that lets a request pass only if `check` returns `true`, or a promise of it.
 * A response, a redirect or an error works as in any listener. Anything else is a 403.
 *
 * @example
 * shared.attach(AdminController, 'dispatch', guard(async (e) => (await currentUser(e))?.isAdmin));
 */
export function guard(check: (e: MvcEvent) => unknown): (e: MvcEvent) => unknown {
  if (typeof check !== 'function' || isClass(check))
    throw invalidArgument('The argument of guard()', 'a function that takes the event', check);
  const listener = (e: MvcEvent): unknown => andThen(check(e), (result) => result === true || refuse(result, e));
  return Object.defineProperties(listener, {
    name: { value: functionName(check) ?? 'guard' },
    // The tools show the file and line of `original`.
    original: { value: check },
    [GUARD]: { value: THIS_COPY },
  });
}

/** The 403 is thrown, not returned, so that it still refuses if a wrapper around the guard drops the return value. */
function refuse(given: unknown, e: unknown): unknown {
  if (given instanceof Error) throw given;
  if (!(e instanceof MvcEvent)) {
    if (toHttpResponse(given) !== undefined) return given;
    throw new HttpError(403);
  }
  const result = convertFromOtherBelfry(given, e.requestContext.environment.mistakes);
  const response = toHttpResponse(result);
  if (response !== undefined) return e.respond(response);
  if (result instanceof ViewModel) e.result = result;
  if (hasResponseOrStatus(e)) return false;
  if (!(e.result instanceof ViewModel)) throw new HttpError(403);
  e.response.status = 403;
  return false;
}
