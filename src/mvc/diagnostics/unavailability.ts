import { HttpError } from '../../http/index.ts';

const causes = new WeakSet<object>();

/** The cause of an `HttpError`, which is reported in its place. That of a 503 is remembered as such. */
export function causeToReport({ status, cause }: HttpError): unknown {
  if (status === 503 && cause instanceof Error) causes.add(cause);
  return cause;
}

/** Whether this is a 503, or was reported for one. An outage gives one for every request, and their stacks say nothing. */
export function isUnavailability(error: unknown): boolean {
  return error instanceof HttpError ? error.status === 503 : causes.has(error as object);
}
