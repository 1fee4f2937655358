import { isThenable } from '../../events/internal.ts';
import { holdBody } from '../../http/index.ts';
import { CodedFailure } from '../lifecycle/failures.ts';
import { isAnswered } from '../lifecycle/verdicts.ts';
import type { MvcEvent } from '../mvc-event.ts';
import { AbstractController } from './abstract-controller.ts';
import { actionMethod } from './actions.ts';

export type Handler = (...args: unknown[]) => unknown;

/**
 * A controller whose route names the method: the action `list-all` calls `listAllAction(e)`. It gives the template's
 * variables, a view model, a response, text, or nothing.
 */
export abstract class AbstractActionController extends AbstractController {
  /** Calls the action. Override it to run code around the action, and call `super.onDispatch(e)`. */
  onDispatch(e: MvcEvent): unknown {
    if (!mayAct(e)) return undefined;
    const { action } = e.routeMatch!.params;
    const method = typeof action === 'string' ? actionMethod(this, action) : undefined;
    if (method === undefined) throw CodedFailure.of('error-action-not-found', 404);
    e.progress = 'acted';
    return keepResult(e, (this as unknown as Record<string, Handler>)[method]!(e), inheritedOnDispatch);
  }
}

const inheritedOnDispatch: unknown = Reflect.get(AbstractActionController.prototype, 'onDispatch');

/** An `onDispatch` of one's own may have refused before calling the inherited one, or have outlasted the request's time. */
export function mayAct(e: MvcEvent): boolean {
  const { request, scope } = e.exchange;
  if (scope.interruption !== undefined) throw scope.interruption;
  if (request.reply.sent) e.exchange.responded = true;
  return e.progress === 'acted' || !(e.propagationStopped || isAnswered(e));
}

/** Sets `e.result` at once, so that an `onDispatch` of one's own can read it, and need not return it. */
export function keepResult(e: MvcEvent, result: unknown, inherited?: unknown): unknown {
  holdBody(result);
  if (!isThenable(result)) return result === undefined ? e.result : (e.result = result);
  // With no override to read it, the controller's dispatch stores the result, and one promise is saved.
  if (e.controller!.onDispatch === inherited) return result;
  return result.then((value) => (e.exchange.scope.interruption === undefined ? keepResult(e, value) : value));
}
