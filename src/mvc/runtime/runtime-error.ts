import { messageOf } from '../../errors/index.ts';
import { BaseEvent, type Chain, currentScope, type MaybePromise, requestScopeOf } from '../../events/internal.ts';
import type { HttpRequest } from '../../http/index.ts';
import type { Application } from '../application.ts';
import type { Kernel } from '../kernel.ts';
import type { RequestContext } from '../lifecycle/request-context.ts';

/** The event of `runtime.error`. Its params are the error, and words for where it happened. */
export class RuntimeErrorEvent extends BaseEvent<Application, { error: unknown; origin: string }> {
  /** The request that was being served, if any. */
  readonly request: HttpRequest | undefined;

  /** @internal */
  constructor(application: Application, error: unknown, origin: string, request: HttpRequest | undefined) {
    super('runtime.error', application, { error, origin });
    this.request = request;
  }

  get application(): Application {
    return this.target;
  }

  /** What was thrown, under the name that it has on the other error events. */
  get exception(): unknown {
    return this.params.error;
  }
}

/** The listener `belfry.log-error`. It sits at 10000, so that no other listener can keep a failure from the log. */
export function logError({ application, params, request }: RuntimeErrorEvent): void {
  application.kernel.logger.error(messageOf(params.error), {
    origin: params.origin,
    method: request?.method,
    path: request?.path,
    err: params.error,
  });
}

/** Triggers `runtime.error`. A failure of one of its listeners, or of work that they start, is logged and is not reported again. */
export function reportFailure(kernel: Kernel, error: unknown, origin: string): MaybePromise<void> {
  if (currentScope()?.shared !== kernel.shared) return kernel.scope.run(() => reportFailure(kernel, error, origin));
  const scope = requestScopeOf(kernel.shared);
  const event = new RuntimeErrorEvent(
    kernel.application,
    error,
    origin,
    (scope?.subject as RequestContext | undefined)?.request,
  );
  const current = currentScope()!;
  if (current.isReporting) return logError(event);
  const log = (failure: unknown, listener: string): void =>
    kernel.logger.error(messageOf(failure), { origin: `the runtime.error listener ${listener}`, err: failure });
  let chain: Chain;
  try {
    chain = kernel.events.chain(event.name, scope);
  } catch (orderError) {
    logError(event);
    return log(orderError, 'order');
  }
  return current.reporting().run(() => chain.walkDespiteFailures(event, log));
}
