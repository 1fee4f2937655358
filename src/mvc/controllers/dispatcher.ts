import type { Chain, MaybePromise, ResultHandler } from '../../events/internal.ts';
import { catchEarlyStreamErrors, HttpError, toHttpResponse } from '../../http/index.ts';
import type { ServiceManager } from '../../services/index.ts';
import { ViewModel } from '../../view/index.ts';
import { convertFromOtherBelfry } from '../diagnostics/second-copy.ts';
import { AbstractController } from '../model/abstract-controller.ts';
import { hasResponse } from '../model/answered.ts';
import { CodedFailure } from '../model/failures.ts';
import type { MvcEvent } from '../model/mvc-event.ts';
import { endsEvent, handleResultBeforeAction, takeResponse } from '../model/result-handlers.ts';
import { runAction } from '../model/run-action.ts';
import { checkLateError, checkLateResult } from '../model/suspect-results.ts';
import { AbstractActionController } from './abstract-action-controller.ts';
import type { ControllerCatalogue } from './controller-catalogue.ts';
import { createForward, type Dispatch } from './forward.ts';

/** Listeners at this priority and below turn a result into a page. */
const VIEW_STAGE = -80;

export interface DispatcherOptions {
  readonly controllers: ControllerCatalogue;
  readonly services: ServiceManager;
  /** How deeply forwards may be nested. */
  readonly forwardDepth: number;
}

/** Creates `belfry.dispatch`, at priority -1. It builds the matched controller and triggers the controller's `dispatch`. */
export function dispatchListener({ controllers, services, forwardDepth }: DispatcherOptions): Dispatch {
  const resultHandler = controllerResultHandler(controllers);
  const forward = createForward(dispatchController, controllers, forwardDepth);
  return dispatchController;

  function dispatchController(e: MvcEvent): MaybePromise<void> {
    const { routeMatch, requestContext: context } = e;
    if (routeMatch == null) throw CodedFailure.of('error-router-no-match', 404);
    const entry = controllers.find(routeMatch.params.controller);
    if (entry === undefined) throw CodedFailure.of('error-controller-not-found', 404);
    const controller = services.create(entry.definition, context.scope);
    if (!(controller instanceof AbstractController)) throw CodedFailure.of('error-controller-invalid', 404);
    if (routeMatch.params.action === undefined) controllers.nameDefaultAction(routeMatch.params, controller);

    const classEvents = entry.eventsFor(controller);
    const instanceEvents = AbstractController.adopt(controller, e, forward);
    // A controller that has replaced its identifiers must keep the guards on its classes.
    instanceEvents?.setIdentifiers([...classEvents.identifiers, ...instanceEvents.identifiers]);
    if (instanceEvents)
      [instanceEvents.shared, instanceEvents.guardIdentifiers] = [classEvents.shared, classEvents.guardIdentifiers];
    e.target = e.controller = controller;
    return (instanceEvents ?? classEvents).chain('dispatch', context.scope).walk(e, resultHandler);
  }
}

function controllerResultHandler(controllers: ControllerCatalogue): ResultHandler<MvcEvent> {
  return {
    interruptible: true,
    next(result: unknown, e: MvcEvent, index: number, chain: Chain): number {
      const listener = chain.registrations[index]!;
      if (listener.listener === runAction) {
        if (e.progress === 'beforeAction' && mayBeRefusal(result, e) && handleResultBeforeAction(result, e, listener))
          return viewStage(e, index, chain);
        const isOver = acceptResult(result, e, controllers);
        checkLateResult(undefined, e, listener);
        return isOver ? Infinity : index + 1;
      }
      if (e.progress !== 'beforeAction') return endsEvent(result, e, listener) ? Infinity : index + 1;
      return handleResultBeforeAction(result, e, listener) ? viewStage(e, index, chain) : index + 1;
    },
    failed: checkLateError,
  };
}

/** Whether the result of a custom `onDispatch`, which has not started an action, may be a refusal. */
function mayBeRefusal(result: unknown, e: MvcEvent): boolean {
  // In a controller without actions, `onDispatch` is the action, and it may set `e.result` instead of returning a
  // result.
  if (!(e.controller instanceof AbstractActionController))
    return result === false || (result === undefined && e.result === undefined);
  if (e.isForward || (e.propagationStopped && result instanceof ViewModel)) return true;
  // Any other result is sent to the client anyway, so it does not matter whether it is a refusal.
  return result === undefined || result === false;
}

/** Returns whether the action's result ends the event. */
function acceptResult(given: unknown, e: MvcEvent, controllers: ControllerCatalogue): boolean {
  e.progress = 'acted';
  const result = (e.result = convertFromOtherBelfry(
    given === undefined ? e.result : given,
    e.requestContext.environment.mistakes,
  ));
  if (result === false && !hasResponse(e) && !controllers.isRestfulDispatch(e)) throw new HttpError(403);
  // In a forward, the calling action decides whether the response is sent.
  if (e.isForward && toHttpResponse(result) !== undefined) return true;
  takeResponse(result, e);
  catchEarlyStreamErrors(result);
  return hasResponse(e) || e.propagationStopped;
}

/**
 * Returns the index of the next listener after a guard has answered. The action is skipped, but a result must still
 * become a page.
 */
function viewStage(e: MvcEvent, index: number, { registrations }: Chain): number {
  if (e.requestContext.responded || e.result === undefined || e.propagationStopped) return Infinity;
  const action = registrations.findIndex(({ listener }) => listener === runAction);
  const next = registrations.findIndex(({ priority }, at) => at > index && at > action && priority <= VIEW_STAGE);
  return next === -1 ? Infinity : next;
}
