import { HttpError } from '../../http/index.ts';

const causes = new WeakSet<object>();

/**
 * Returns the cause of an `HttpError`, which is reported instead of it. The cause of a 503 is remembered for
 * `isUnavailability`.
 */
export function causeToReport({ status, cause }: HttpError): unknown {
  if (status === 503 && cause instanceof Error) causes.add(cause);
  return cause;
}

/**
 * Whether the error is a 503 or the cause of one. An outage produces one for every request, so their stacks are not
 * logged.
 */
export function isUnavailability(error: unknown): boolean {
  return error instanceof HttpError ? error.status === 503 : causes.has(error as object);
}
