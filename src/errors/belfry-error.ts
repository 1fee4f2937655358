import { didYouMean } from './spelling.ts';

/** A stable code. The manual's page on errors lists them all. */
export type ErrorCode = `BELFRY_${string}`;

/**
 * An error that Belfry raises. It has a stable `code`. Its message says what went wrong and where, and then, on a new
 * line, what to do.
 */
export class BelfryError extends Error {
  override readonly name: string = 'BelfryError';
  readonly code: ErrorCode;

  /** If `spelling.given` is a string, the hint starts by suggesting the most similar name in `spelling.known`. */
  constructor(
    code: ErrorCode,
    problem: string,
    options: {
      hint?: string | undefined;
      spelling?: { given: unknown; known: Iterable<string> };
      cause?: unknown;
    } = {},
  ) {
    const { spelling } = options;
    const suggestion = typeof spelling?.given === 'string' ? didYouMean(spelling.given, spelling.known) : undefined;
    const hint = [suggestion, options.hint].filter(Boolean).join(' ');
    super(`${code}: ${problem}${hint && `\n${hint}`}`, 'cause' in options ? { cause: options.cause } : {});
    this.code = code;
  }
}

/** Returns a message for any thrown value. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message;
  return typeof thrown === 'string' ? thrown : describeValue(thrown);
}

/** Describes a value for an error message. It shows enough to recognise the value, but never an object's contents. */
export function describeValue(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 120 ? `${value.slice(0, 120)}…` : value);
  if (typeof value === 'function') return value.name || 'an anonymous function';
  if (Array.isArray(value)) return 'a list';
  if (typeof value !== 'object' || value === null) return String(value);
  const kind = (value.constructor as { name?: unknown } | undefined)?.name;
  return typeof kind === 'string' && kind !== 'Object' && kind !== '' ? `an instance of ${kind}` : 'an object';
}

/** Creates the error for an argument of the wrong type. */
export function invalidArgument(what: string, expected: string, actual: unknown): BelfryError {
  return new BelfryError('BELFRY_INVALID_ARGUMENT', `${what} must be ${expected}, but got ${describeValue(actual)}.`);
}
