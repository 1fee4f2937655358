import { HttpError } from '../../index.ts';

/**
 * Returns `fallback` if the promise rejects with a 503. View helpers use it, so that a page whose layout only shows
 * session data still works while the store is down.
 */
export function unlessOutage<Value>(pending: Promise<Value>, fallback: Value): Promise<Value> {
  return pending.catch((error: unknown) => {
    if (isOutage(error)) return fallback;
    throw error;
  });
}

export function isOutage(error: unknown): boolean {
  return error instanceof HttpError && error.status === 503;
}
