import { requestScopeOf, Scope, type SharedEventManager } from '../events/internal.ts';
import type { ServiceDefinition } from './service-definition.ts';
import type { ServiceManager } from './service-manager.ts';

/** A scope that owns services: that of the application, or of a request, job or command. Each field is set on first use. */
export class ServiceScope extends Scope {
  /** The instances of the services that have the lifetime `request`. */
  instances: Map<ServiceDefinition, unknown> | undefined = undefined;
  /** The instances to dispose when the scope ends, oldest first. */
  disposables: object[] | undefined = undefined;
  /** The service manager that always returns this scope's instances. */
  services: ServiceManager | undefined = undefined;
}

/** Returns the scope of the current request, job or command, if it belongs to the application with this shared manager. */
export function currentServiceScope(shared: SharedEventManager): ServiceScope | undefined {
  const scope = requestScopeOf(shared);
  return scope instanceof ServiceScope ? scope : undefined;
}
