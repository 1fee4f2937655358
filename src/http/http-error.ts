import { STATUS_CODES } from 'node:http';
import { invalidArgument } from '../errors/index.ts';

/**
 * An expected failure. Throw or return it to end the request with its status. The client sees its message.
 *
 * @example
 * throw new HttpError(404, 'There is no such product.');
 */
export class HttpError extends Error {
  override readonly name: string = 'HttpError';
  readonly status: number;
  /** Headers to set on the response, such as `retry-after`. */
  readonly headers: Readonly<Record<string, string>>;
  /** Extra members of the problem details that a JSON client receives. */
  readonly details: Readonly<Record<string, unknown>>;

  /** With a status of 500 or more, `cause` is reported to `runtime.error`. The client never sees it. */
  constructor(
    status: number,
    message?: string,
    options: { cause?: unknown; headers?: Record<string, string>; details?: Record<string, unknown> } = {},
  ) {
    super(message ?? statusText(status), 'cause' in options ? { cause: options.cause } : {});
    if (!Number.isInteger(status) || status < 400 || status > 599)
      throw invalidArgument("An HttpError's status", 'a whole number from 400 to 599', status);
    this.status = status;
    this.headers = options.headers ?? {};
    this.details = options.details ?? {};
  }
}

/** A request body that cannot be used. The error is raised after routing, so that the route's listeners see it. */
export class BodyError extends HttpError {}

export const PROBLEM_JSON = 'application/problem+json; charset=utf-8';

/** A minimal error body, which contains only the status and its standard text. */
export function plainError(status: number, asJson: boolean): { type: string; body: string } {
  const title = statusText(status);
  return asJson
    ? { type: PROBLEM_JSON, body: JSON.stringify({ type: 'about:blank', title, status }) }
    : { type: 'text/plain; charset=utf-8', body: title };
}

export function statusText(status: number): string {
  return STATUS_CODES[status] ?? 'Error';
}
