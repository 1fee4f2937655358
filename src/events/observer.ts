import type { BaseEvent } from './base-event.ts';
import type { ListenerInfo } from './event-types.ts';

/**
 * Wraps triggers and listener calls; see `SharedEventManager.observe`. Each method must call `run` once and return its
 * result. That result is a promise only when the work is asynchronous. Do not wrap a synchronous result in a promise.
 */
export interface EventObserver {
  /** Wraps a trigger. `listeners` lists every listener that may run, in order. */
  trigger?(event: BaseEvent, listeners: readonly ListenerInfo[], run: () => unknown): unknown;
  /** Wraps one call of a listener. `listener` is the same object as in the list that `trigger` received. */
  listener?(event: BaseEvent, listener: ListenerInfo, run: () => unknown): unknown;
}
