import type { StandardSchemaV1 } from '@standard-schema/spec';
import { checkNames } from './field-names.ts';
import { describeSchema } from './field-types/describe-schema.ts';
import { isOnly } from './field-types/field-type.ts';
import type { Fields } from './fields.ts';
import { FormReader, type ReaderOptions } from './form-reader.ts';
import { validateByTrial } from './schema-trials.ts';
import { checkSchema, unstorableText, validate, type Validation, withZodErrors, type ZodErrors } from './validate.ts';

/** Validates the flat text fields of a form or a query. */
export async function validateFields(
  schema: StandardSchemaV1,
  fields: Fields,
  options: ReaderOptions,
  zodErrors?: ZodErrors,
): Promise<Validation<unknown>> {
  checkSchema(schema);
  checkNames(fields, options.limits);
  // The reader may run the schema of a single field, so this check comes first.
  const unstorable = unstorableText(fields);
  if (unstorable.length > 0) return { problems: unstorable };

  const type = describeSchema(schema);
  const reader = new FormReader(options);
  const worded = withZodErrors(schema, zodErrors);
  const result = isOnly(type, 'object')
    ? await validate(worded, await reader.read(fields, type))
    : await validateByTrial(worded, fields, reader, options.initial);
  if (!result.problems) return result;
  return { problems: result.problems.map((problem) => ({ ...problem, field: reader.sentPath(problem.field) })) };
}
