import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type ArkType, arkType } from './arktype.ts';
import { ANY, type FieldType } from './field-type.ts';
import { type ValibotType, valibotType } from './valibot.ts';
import { type ZodType, zodType } from './zod.ts';

/**
 * Returns what a schema expects. Standard Schema has no way to ask that, so this reads the schema objects of the
 * libraries that it knows, without importing them. The schema of any other library is `ANY`.
 */
export function describeSchema(schema: StandardSchemaV1): FieldType {
  const { vendor } = schema['~standard'];
  if (vendor === 'zod' && '_zod' in schema) return zodType(schema as ZodType);
  if (vendor === 'valibot' && 'type' in schema) return valibotType(schema as ValibotType);
  if (vendor === 'arktype' && 'branches' in schema) return arkType(schema as ArkType);
  return ANY;
}
