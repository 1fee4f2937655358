import { messageOf } from '../../errors/index.ts';
import type { Logger } from '../diagnostics/logger.ts';
import type { RuntimeErrorEvent } from '../model/runtime-error-event.ts';

/** Creates `belfry.log-error`. Its priority is 10000, so that no other listener can keep a failure out of the log. */
export function logErrorListener(logger: Logger): (e: RuntimeErrorEvent) => void {
  return function logError({ params, request }) {
    logger.error(messageOf(params.error), {
      origin: params.origin,
      method: request?.method,
      path: request?.path,
      err: params.error,
    });
  };
}
