import { HttpError } from '../../http/index.ts';
import type { MvcErrorCode } from './mvc-event.ts';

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
