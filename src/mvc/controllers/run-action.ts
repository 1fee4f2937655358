import type { MvcEvent } from '../mvc-event.ts';

/** The listener `belfry.action`. */
export function runAction(e: MvcEvent): unknown {
  return e.controller!.onDispatch(e);
}
