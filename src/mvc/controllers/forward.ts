import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';
import { HttpError } from '../../http/index.ts';
import type { RouteParams } from '../../router/index.ts';
import type { Token } from '../../services/index.ts';
import { ForwardRefused } from '../lifecycle/failures.ts';
import { MvcEvent } from '../mvc-event.ts';
import { dispatchController } from './dispatch-controller.ts';

/** A client can bring about a refusal, so one that nobody is awaiting yet must not end the process. */
export function forward(from: MvcEvent, controller: Token, params: RouteParams | undefined): Promise<unknown> {
  const dispatched = from.exchange.scope.enter(() => dispatchAgain(from, controller, params));
  const outcome: Promise<unknown> = dispatched.catch((error: unknown) => {
    if (error instanceof ForwardRefused || error instanceof HttpError) outcome.catch(() => {});
    throw error;
  });
  return outcome;
}

/** Each forward has an event of its own, so that forwards which overlap cannot show their guards each other's route. */
async function dispatchAgain(from: MvcEvent, controller: Token, params: RouteParams | undefined): Promise<unknown> {
  const { exchange } = from;
  const { controllers, limits } = exchange.kernel;
  if (exchange.scope.interruption !== undefined) throw exchange.scope.interruption;
  if (from.forwards >= limits.forwardDepth) {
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

  const e = new MvcEvent('dispatch', exchange);
  e.params = from.params;
  e.forwards = from.forwards + 1;
  e.earlierStatusWrites = exchange.response.statusWrites;
  e.routeMatch = { name: from.routeMatch!.name, params: { ...(params ?? from.routeMatch!.params), controller } };
  await dispatchController(e);
  if (e.progress === 'answered') throw new ForwardRefused(e.result);
  return exchange.responded ? exchange.response : e.result;
}
