import { BaseEvent } from '../../events/internal.ts';
import type { HttpRequest } from '../../http/index.ts';
import type { Application } from './application.ts';

/** The event of `runtime.error`. Its params are the `error`, and an `origin` that says where it happened. */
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
