import { type Context, context, type Span, SpanStatusCode, trace } from '@opentelemetry/api';
import { HttpError } from '../../index.ts';

/** Runs `work` with the span active, and ends the span when the work ends. Synchronous work stays synchronous. */
export function inSpan<Result>(span: Span, parent: Context, work: () => Result): Result {
  let result: Result;
  try {
    result = context.with(trace.setSpan(parent, span), work);
  } catch (error) {
    endFailed(span, error);
  }
  if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then !== 'function') {
    span.end();
    return result;
  }
  const ended = (value: unknown): unknown => {
    span.end();
    return value;
  };
  return Promise.resolve(result).then(ended, (error: unknown) => endFailed(span, error)) as Result;
}

/** Records only the error's type. The message may contain user data, and it is in the log. */
function endFailed(span: Span, error: unknown): never {
  const isClientError =
    error instanceof HttpError ? error.status < 500 : error instanceof Error && error.name === 'ForwardRefused';
  if (!isClientError) span.setAttribute('error.type', errorType(error)).setStatus({ code: SpanStatusCode.ERROR });
  span.end();
  throw error;
}

function errorType(error: unknown): string {
  if (!(error instanceof Error)) return '_OTHER';
  return 'code' in error && typeof error.code === 'string' ? error.code : error.name;
}
