import { MvcEvent, type ServiceManager } from '../../index.ts';

/**
 * The key of the method that passes the request to a service. The constructor cannot do that, because an application's
 * subclass calls `super()` with no arguments.
 */
export const JOIN_REQUEST: unique symbol = Symbol('belfry.join-request');

interface RequestBound {
  [JOIN_REQUEST](event: () => MvcEvent, services: ServiceManager): void;
}

/** A service initializer that passes the current request to every service that has this method. */
export function joinRequest(instance: unknown, services: ServiceManager): void {
  if (typeof instance === 'object' && instance !== null && JOIN_REQUEST in instance)
    (instance as RequestBound)[JOIN_REQUEST](() => services.get(MvcEvent), services);
}
