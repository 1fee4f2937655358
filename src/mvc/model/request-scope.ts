import { type Interruptible, requestScopeOf, type Scope, type SharedEventManager } from '../../events/internal.ts';
import type { HttpRequest } from '../../http/index.ts';
import { ServiceScope } from '../../services/index.ts';
import { RequestContext, type RequestEnvironment } from './request-context.ts';

/** The scope of an HTTP request. Code that has no event finds the request through it. */
export class RequestScope extends ServiceScope {
  readonly context: RequestContext;

  constructor(shared: SharedEventManager, environment: RequestEnvironment, request: HttpRequest) {
    super(shared, true);
    this.context = new RequestContext(environment, this, request);
  }

  override get interruptible(): Interruptible {
    return this.context;
  }
}

/** Returns the HTTP request of a scope. A job and a command have none. */
export function contextOf(scope: Scope | undefined): RequestContext | undefined {
  return scope instanceof RequestScope ? scope.context : undefined;
}

/** Returns the current HTTP request, if it belongs to the application with this shared manager. */
export function currentContext(shared: SharedEventManager): RequestContext | undefined {
  return contextOf(requestScopeOf(shared));
}
