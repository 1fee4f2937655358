import { AbstractController } from '../model/abstract-controller.ts';
import { CodedFailure } from '../model/failures.ts';
import type { MvcEvent } from '../model/mvc-event.ts';
import { BUILT_IN_DISPATCHERS, keepResult, mayRunAction } from '../model/run-action.ts';
import { actionMethod } from './actions.ts';

export type Handler = (...args: unknown[]) => unknown;

/**
 * A controller whose route names the method: the action `list-all` calls `listAllAction(e)`. An action returns the
 * template's variables, a view model, a response, text, or nothing.
 */
export abstract class AbstractActionController extends AbstractController {
  /** Calls the action. Override it to run code around the action, and call `super.onDispatch(e)`. */
  onDispatch(e: MvcEvent): unknown {
    if (!mayRunAction(e)) return undefined;
    const { action } = e.routeMatch!.params;
    const method = typeof action === 'string' ? actionMethod(this, action) : undefined;
    if (method === undefined) throw CodedFailure.of('error-action-not-found', 404);
    e.progress = 'acted';
    return keepResult(e, (this as unknown as Record<string, Handler>)[method]!(e));
  }
}

BUILT_IN_DISPATCHERS.add(Reflect.get(AbstractActionController.prototype, 'onDispatch'));
