import { HttpError, plainError } from '../../http/index.ts';
import type { MvcErrorCode } from '../mvc-event.ts';
import { toOwnCopy } from '../runtime/second-copy.ts';
import { causeToReport } from '../runtime/unavailability.ts';
import type { RequestContext } from './request-context.ts';

/** A failure that the lifecycle itself finds, such as a missing route. It has a code of its own and is no exception. */
export class CodedFailure extends HttpError {
  readonly code: MvcErrorCode;

  private constructor(code: MvcErrorCode, status: number, headers: Record<string, string>) {
    super(status, undefined, { headers });
    this.code = code;
  }

  /** Any client can cause these, and a stack that nobody reads would be most of their cost. */
  static of(code: MvcErrorCode, status: number, headers: Record<string, string> = {}): CodedFailure {
    const limit = Error.stackTraceLimit;
    Error.stackTraceLimit = 0;
    const failure = new CodedFailure(code, status, headers);
    Error.stackTraceLimit = limit;
    return failure;
  }
}

/** Rejects a forward whose target's guard has answered, so that the calling action ends too. */
export class ForwardRefused extends Error {
  override readonly name: string = 'ForwardRefused';
  /** What the guard answered with, unless that was a response or a status. */
  readonly result: unknown;

  constructor(result: unknown) {
    super('A listener has answered in place of the action that was forwarded to.');
    this.result = result;
  }
}

/** Nginx's status for a client that left before the response. Only logs and listeners ever see it. */
const CLIENT_LEFT = 499;

/** Puts a failure on the exchange. Headers that were set stay, unless they belong to the response that now will not be. */
export function recordFailure(exchange: RequestContext, thrown: unknown): void {
  const { request, response } = exchange;
  const error = toOwnCopy(thrown, exchange.kernel.mistakes);
  exchange.discardResult();
  response.removeHeader('location');
  if (!String(response.headers['cache-control']).includes('no-store')) response.removeHeader('cache-control');
  response.status = error instanceof HttpError ? error.status : request.isAbortEcho(error) ? CLIENT_LEFT : 500;
  exchange.error = error instanceof CodedFailure ? error.code : 'error-exception';
  exchange.exception = error instanceof CodedFailure ? undefined : error;
  if (error instanceof HttpError)
    for (const [name, value] of Object.entries(error.headers)) response.setHeader(name, value);
}

/** Hands a failure to `runtime.error`, unless it is an expected one. */
export function reportUnexpected(exchange: RequestContext, error: unknown, phase: string): void {
  const { kernel, request } = exchange;
  if (error instanceof HttpError) {
    if (error.status >= 500 && 'cause' in error) kernel.report(causeToReport(error), phase);
    else if (error.status === 500) kernel.report(error, phase);
  } else if (!request.isAbortEcho(error)) {
    kernel.report(error, phase);
  }
}

/** Hands on a failure that no error event will see. Here even an `HttpError` is unexpected, since its status is not sent. */
export function reportUnhandled({ kernel, request }: RequestContext, error: unknown, phase: string): void {
  if (isOutage(error)) kernel.report(causeToReport(error), phase);
  else if (!request.isAbortEcho(error)) kernel.report(error, phase);
}

function isOutage(error: unknown): error is HttpError {
  return error instanceof HttpError && error.status === 503 && 'cause' in error;
}

/** The last resort, which no listener or template has a part in. An outage keeps its 503. */
export function answerPlainly(exchange: RequestContext, error: unknown): void {
  const status = isOutage(error) ? 503 : 500;
  const { response } = exchange;
  recordFailure(exchange, error instanceof HttpError ? undefined : error);
  exchange.exception = error;
  response.status = status;
  const { type, body } = plainError(status, exchange.wantsJson || exchange.request.prefersJson);
  response.putHeader('content-type', type);
  response.body = body;
  exchange.responded = true;
}
