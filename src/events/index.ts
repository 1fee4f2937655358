// The entry point `belfry/events`. It imports no other package.
export { BelfryError } from '../errors/index.ts';
export { AbstractListenerAggregate } from './aggregate.ts';
export { BaseEvent } from './base-event.ts';
export { AsyncEmitter, Emitter } from './emitter.ts';
export { EventManager } from './event-manager.ts';
export { EventManagerAware, eventsFor } from './event-manager-aware.ts';
export type { Identifier, ListenerInfo, ListenerOptions } from './event-types.ts';
export type { Handle } from './handle.ts';
export type { EventObserver } from './observer.ts';
export type { Results } from './results.ts';
export { SharedEventManager } from './shared-event-manager.ts';
export { type MethodEvents, withEvents } from './with-events.ts';
