// The entry for Belfry's own folders: the public names, and what the lifecycle and the tools need besides.
export * from './index.ts';
export { identifierList, toList } from './arguments.ts';
export { BaseEmitter } from './base-emitter.ts';
export type { Params } from './base-event.ts';
export { Chain, type ResultHandler } from './chain.ts';
export { identifiersOf, managerFor } from './event-manager-aware.ts';
export type {
  AnyEvent,
  Class,
  EntryOf,
  EventName,
  EventOf,
  EventsOf,
  Listener,
  OneOrMany,
  UntypedEvents,
  WellKnownEntry,
  WellKnownEvents,
} from './event-types.ts';
export { andThen, type MaybePromise, isAsyncFunction, isThenable, type Wait } from './maybe-promise.ts';
export { createHandle } from './handle.ts';
export { isClass } from './is-class.ts';
export type { Slot } from './listener-table.ts';
export { unknownNameError } from './ordering.ts';
export { type Author, type CodeLocation, Origin } from './origin.ts';
export { ANONYMOUS, functionName, GUARD, Registration } from './registration.ts';
export type { Attached } from './registry.ts';
export { currentScope, type Interruptible, requestScopeOf, Scope } from './scope.ts';
export { Suspension } from './suspension.ts';
