import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';
import type { MaybePromise } from '../../events/internal.ts';
import { HttpError } from '../../http/index.ts';
import type { RouteParams } from '../../router/index.ts';
import type { Token } from '../../services/index.ts';
import type { Forward } from '../model/abstract-controller.ts';
import { ForwardRefused } from '../model/failures.ts';
import { MvcEvent } from '../model/mvc-event.ts';
import type { ControllerCatalogue } from './controller-catalogue.ts';

/** Builds the controller of the event's route match, and triggers its `dispatch`. */
export type Dispatch = (e: MvcEvent) => MaybePromise<void>;

/** Creates the function behind `AbstractController.forward`. */
export function createForward(dispatch: Dispatch, controllers: ControllerCatalogue, maxDepth: number): Forward {
  return forward;

  /** A client can cause a refusal, so a refusal that nobody awaits yet must not become an unhandled rejection. */
  function forward(from: MvcEvent, controller: Token, params: RouteParams | undefined): Promise<unknown> {
    const dispatched = from.requestContext.scope.enter(() => dispatchAgain(from, controller, params));
    const outcome: Promise<unknown> = dispatched.catch((error: unknown) => {
      if (error instanceof ForwardRefused || error instanceof HttpError) outcome.catch(() => {});
      throw error;
    });
    return outcome;
  }

  /** Each forward has its own event, so that the guards of concurrent forwards each see the right route. */
  async function dispatchAgain(from: MvcEvent, controller: Token, params: RouteParams | undefined): Promise<unknown> {
    const { requestContext: context } = from;
    if (context.interruption !== undefined) throw context.interruption;
    if (from.forwards >= maxDepth) {
      throw new BelfryError(
        'BELFRY_FORWARD_DEPTH',
        `The forward to ${describeValue(controller)} is nested in ${from.forwards} others.`,
        {
          hint: 'Do two actions forward to each other? If not, raise limits.forwardDepth.',
        },
      );
    }
    if (controllers.find(controller) === undefined) {
      throw new BelfryError(
        'BELFRY_UNKNOWN_CONTROLLER',
        `Cannot forward to ${describeValue(controller)}: no controller has that name.`,
        {
          hint: didYouMean(describeValue(controller), controllers.names),
        },
      );
    }

    const e = new MvcEvent('dispatch', context);
    e.params = from.params;
    e.forwards = from.forwards + 1;
    e.earlierStatusWrites = context.response.statusWrites;
    e.routeMatch = { name: from.routeMatch!.name, params: { ...(params ?? from.routeMatch!.params), controller } };
    await dispatch(e);
    if (e.progress === 'answered') throw new ForwardRefused(e.result);
    return context.responded ? context.response : e.result;
  }
}
