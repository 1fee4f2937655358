import { messageOf } from '../../errors/index.ts';
import {
  type Chain,
  currentScope,
  type EventManager,
  type MaybePromise,
  requestScopeOf,
  type Scope,
} from '../../events/internal.ts';
import type { Logger } from '../diagnostics/logger.ts';
import { logErrorListener } from '../listeners/log-error.ts';
import type { Application } from '../model/application.ts';
import type { ApplicationEvents } from '../model/mvc-event.ts';
import { currentContext } from '../model/request-scope.ts';
import { RuntimeErrorEvent } from '../model/runtime-error-event.ts';

/** Turns a failure that has no caller into the event `runtime.error`. */
export class ErrorReporter {
  readonly #application: Application;
  readonly #events: EventManager<ApplicationEvents>;
  readonly #rootScope: Scope;
  readonly #logger: Logger;
  readonly #logError: (e: RuntimeErrorEvent) => void;

  constructor(application: Application, events: EventManager<ApplicationEvents>, rootScope: Scope, logger: Logger) {
    this.#application = application;
    this.#events = events;
    this.#rootScope = rootScope;
    this.#logger = logger;
    this.#logError = logErrorListener(logger);
  }

  /** Triggers `runtime.error`. If one of its listeners fails, or work that they start, that failure is only logged. */
  trigger(error: unknown, origin: string): MaybePromise<void> {
    const { shared } = this.#rootScope;
    const current = currentScope();
    if (current?.shared !== shared) return this.#rootScope.run(() => this.trigger(error, origin));
    const event = new RuntimeErrorEvent(this.#application, error, origin, currentContext(shared)?.request);
    if (current.isReporting) return this.#logError(event);
    const log = (failure: unknown, listener: string): void =>
      this.#logger.error(messageOf(failure), { origin: `the runtime.error listener ${listener}`, err: failure });
    let chain: Chain;
    try {
      chain = this.#events.chain(event.name, requestScopeOf(shared));
    } catch (orderError) {
      this.#logError(event);
      return log(orderError, 'order');
    }
    return current.reporting().run(() => chain.walkDespiteFailures(event, log));
  }
}
