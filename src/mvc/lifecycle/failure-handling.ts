import { dropSuccessHeaders, HttpError, plainError } from '../../http/index.ts';
import { convertFromOtherBelfry } from '../diagnostics/second-copy.ts';
import { causeToReport } from '../diagnostics/unavailability.ts';
import type { ReportError } from '../model/application.ts';
import { CodedFailure } from '../model/failures.ts';
import type { RequestContext } from '../model/request-context.ts';

/** Nginx's status for a client that left before the response. Only logs and listeners ever see it. */
const CLIENT_LEFT = 499;

/** Records a failure in the context. Headers stay, except those that belong to the discarded response. */
export function recordFailure(context: RequestContext, thrown: unknown): void {
  const { request, response } = context;
  const error = convertFromOtherBelfry(thrown, context.environment.mistakes);
  context.discardResult();
  dropSuccessHeaders(request, response);
  response.status = error instanceof HttpError ? error.status : request.isCausedByAbort(error) ? CLIENT_LEFT : 500;
  context.error = error instanceof CodedFailure ? error.code : 'error-exception';
  context.exception = error instanceof CodedFailure ? undefined : error;
  if (error instanceof HttpError)
    for (const [name, value] of Object.entries(error.headers)) response.setHeader(name, value);
}

/** Reports a failure to `runtime.error`, unless it is an expected one. */
export function reportUnexpected(
  { request }: RequestContext,
  error: unknown,
  phase: string,
  report: ReportError,
): void {
  if (error instanceof HttpError) {
    if (error.status >= 500 && 'cause' in error) report(causeToReport(error), phase);
    else if (error.status === 500) report(error, phase);
  } else if (!request.isCausedByAbort(error)) {
    report(error, phase);
  }
}

/**
 * Reports a failure that no error event will see. Even an `HttpError` is unexpected here, because its status is not
 * sent.
 */
export function reportUnhandled({ request }: RequestContext, error: unknown, phase: string, report: ReportError): void {
  if (isOutage(error)) report(causeToReport(error), phase);
  else if (!request.isCausedByAbort(error)) report(error, phase);
}

function isOutage(error: unknown): error is HttpError {
  return error instanceof HttpError && error.status === 503 && 'cause' in error;
}

/** Sets a plain 500, without any listener or template. An outage keeps its 503. */
export function answerPlainly(context: RequestContext, error: unknown): void {
  const status = isOutage(error) ? 503 : 500;
  const { response } = context;
  recordFailure(context, error instanceof HttpError ? undefined : error);
  context.exception = error;
  response.status = status;
  const { type, body } = plainError(status, context.wantsJson || context.request.prefersJson);
  response.putHeader('content-type', type);
  response.body = body;
  context.responded = true;
}
