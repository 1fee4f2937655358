import { currentScope } from './scope.ts';
import type { SharedEventManager } from './shared-event-manager.ts';

/** Handles a failure that has no caller to throw to. `origin` says where it happened. */
export type FailureHandler = (error: unknown, origin: string) => void;

/**
 * Reports a failure to the current application, or else to the application of `home`. If there is none, it becomes an
 * uncaught exception.
 */
export function reportUncaught(error: unknown, origin: string, home?: SharedEventManager): void {
  const handler = currentScope()?.shared.onFailure ?? home?.onFailure;
  if (handler) handler(error, origin);
  else throwUncaught(error);
}

export function throwUncaught(error: unknown): void {
  process.nextTick(() => {
    throw error;
  });
}
