import { HttpError } from '../../index.ts';

/**
 * Returns `fallback` if the promise rejects with a 503. View helpers use it, so that a page whose layout only shows
 * session data still works while the store is down.
 */
export async function unlessOutage<Value>(pending: Promise<Value>, fallback: Value): Promise<Value> {
  try {
    return await pending;
  } catch (error) {
    if (error instanceof HttpError && error.status === 503) return fallback;
    throw error;
  }
}
