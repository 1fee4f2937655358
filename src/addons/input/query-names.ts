import type { StandardSchemaV1 } from '@standard-schema/spec';
import { describeSchema } from './field-types/describe-schema.ts';
import { isOnly, variantsOf } from './field-types/field-type.ts';

/** Returns the names of the fields that a schema reads, or `undefined` if it may read any. */
export function queryNames(schema: StandardSchemaV1): ReadonlySet<string> | undefined {
  const type = describeSchema(schema);
  const objects = variantsOf(type, 'object');
  if (!isOnly(type, 'object') || objects.some(({ rest }) => rest)) return undefined;
  return new Set(objects.flatMap(({ members }) => [...members.keys()]));
}
