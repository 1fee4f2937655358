import type { StandardSchemaV1 } from '@standard-schema/spec';
import type { ValidationWording } from '../../conventions/index.ts';
import { BelfryError } from '../../index.ts';
import { hasFields } from './fields.ts';
import { isSynchronousZod } from './zod-synchrony.ts';

export interface Problem {
  /** The path, joined with dots. It is empty for the value as a whole. */
  readonly field: string;
  readonly message: string;
  /** The library's own description, whose members a translated message can use. It is never sent to the client. */
  readonly issue?: object;
}

export type ZodErrors = ValidationWording['zodErrors'];

export type Validation<Data> = { data: Data; problems?: undefined } | { problems: readonly Problem[] };

/** The client controls the number of problems and the length of the keys in each of them, so both are limited. */
const MAX_PROBLEMS = 1000;
const MAX_KEY_LENGTH = 200;

export async function validate<Schema extends StandardSchemaV1>(
  schema: Schema,
  value: unknown,
): Promise<Validation<StandardSchemaV1.InferOutput<Schema>>> {
  return validateNow(schema, value);
}

/** Like `validate`, but it returns a promise only if the schema may be asynchronous. */
export function validateNow(
  schema: StandardSchemaV1,
  value: unknown,
): Validation<unknown> | Promise<Validation<unknown>> {
  checkSchema(schema);
  // Refuse such text before the schema runs, because an asynchronous rule may send it to the database.
  if (hasUnstorableText(value)) return { problems: unstorableText(value) };
  const result = runSchema(schema, value);
  return result instanceof Promise ? result.then(toValidation) : toValidation(result);
}

function toValidation(result: StandardSchemaV1.Result<unknown>): Validation<unknown> {
  if (!result.issues) return { data: result.value };
  return {
    problems: [...result.issues].slice(0, MAX_PROBLEMS).map((issue) => ({
      field: fieldAt(issue.path ?? []),
      message: issue.message,
      issue,
    })),
  };
}

export function isSchema(value: unknown): value is StandardSchemaV1 {
  return typeof (value as StandardSchemaV1 | undefined)?.['~standard']?.validate === 'function';
}

export function checkSchema(schema: StandardSchemaV1): void {
  if (isSchema(schema)) return;
  throw new BelfryError('BELFRY_INVALID_SCHEMA', 'Input was given something that is no Standard Schema.', {
    hint: 'Pass a whole schema, such as z.object({ ... }), from a library that implements Standard Schema.',
  });
}

interface ZodResult {
  readonly data?: unknown;
  readonly error?: StandardSchemaV1.FailureResult;
}

interface ZodSchema extends StandardSchemaV1 {
  safeParse(value: unknown, options?: { error: unknown }): ZodResult;
  safeParseAsync(value: unknown, options?: { error: unknown }): Promise<ZodResult>;
}

/**
 * Runs the schema. Zod needs a special case: its `validate` first tries the schema synchronously, and drops the promise
 * of an asynchronous rule. The rule would run twice. If it failed (for example, because the database is down), the
 * unhandled rejection would end the process.
 */
export function runSchema(
  schema: StandardSchemaV1,
  value: unknown,
  zodErrors?: ZodErrors,
): StandardSchemaV1.Result<unknown> | Promise<StandardSchemaV1.Result<unknown>> {
  const standard = schema['~standard'];
  if (standard.vendor !== 'zod' || !('safeParseAsync' in schema)) {
    const result = standard.validate(value);
    // A library's own kind of promise must not be taken for a result without issues.
    return 'then' in result ? Promise.resolve(result) : result;
  }
  const zod = schema as ZodSchema;
  const options = zodErrors && { error: zodErrors };
  return isSynchronousZod(zod)
    ? fromZod(zod.safeParse(value, options))
    : zod.safeParseAsync(value, options).then(fromZod);
}

function fromZod({ data, error }: ZodResult): StandardSchemaV1.Result<unknown> {
  return error ? { issues: error.issues } : { value: data };
}

/** Returns a schema that runs this one with other default messages, if it is zod's. */
export function withZodErrors(schema: StandardSchemaV1, zodErrors: ZodErrors): StandardSchemaV1 {
  if (zodErrors === undefined) return schema;
  checkSchema(schema);
  return { '~standard': { version: 1, vendor: 'belfry', validate: (value) => runSchema(schema, value, zodErrors) } };
}

/** Finds text that cannot be stored. `limits.jsonDepth` limits the depth of the recursion. */
export function unstorableText(value: unknown, path: string[] = [], found: Problem[] = []): Problem[] {
  if (isUnstorable(path.at(-1) ?? '') || (typeof value === 'string' && isUnstorable(value))) {
    found.push({ field: fieldAt(path), message: 'Contains a character that is not allowed' });
  } else if (Array.isArray(value) || hasFields(value)) {
    for (const [key, item] of Object.entries(value)) {
      if (found.length >= MAX_PROBLEMS) break;
      path.push(key);
      unstorableText(item, path, found);
      path.pop();
    }
  }
  return found;
}

/** Like `unstorableText`, but it keeps no path and allocates little, because almost every value passes. */
function hasUnstorableText(value: unknown): boolean {
  if (typeof value === 'string') return isUnstorable(value);
  if (Array.isArray(value)) return value.some(hasUnstorableText);
  return hasFields(value) && Object.keys(value).some((key) => isUnstorable(key) || hasUnstorableText(value[key]));
}

/** PostgreSQL cannot store NUL or an unpaired surrogate. */
function isUnstorable(text: string): boolean {
  return text.includes('\0') || !(text as string & { isWellFormed(): boolean }).isWellFormed();
}

function fieldAt(path: readonly (PropertyKey | StandardSchemaV1.PathSegment)[]): string {
  return Array.from(path, (step) => String(typeof step === 'object' ? step.key : step).slice(0, MAX_KEY_LENGTH)).join(
    '.',
  );
}
