import { MvcEvent, type ServiceManager } from '../../index.ts';

/** The method by which a service gets its request. An application's subclass calls `super()` with no arguments. */
export const JOIN_REQUEST: unique symbol = Symbol('belfry.join-request');

interface RequestBound {
  [JOIN_REQUEST](event: () => MvcEvent): void;
}

/** An initializer that gives such a service the request for which it was made. */
export function joinRequest(instance: unknown, services: ServiceManager): void {
  if (typeof instance === 'object' && instance !== null && JOIN_REQUEST in instance)
    (instance as RequestBound)[JOIN_REQUEST](() => services.get(MvcEvent));
}
