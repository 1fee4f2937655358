import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { isPlainObject } from '../../config/index.ts';

/** The members by which ArkType and Valibot describe a schema. */
interface SelfDescribing {
  readonly expression?: unknown;
  readonly expects?: unknown;
  readonly entries?: unknown;
}

/** JSON Schema has no dates, so Zod is asked to mark them. */
const ZOD_OPTIONS = {
  unrepresentable: 'any',
  override({ zodSchema, jsonSchema }: { zodSchema: { type?: unknown }; jsonSchema: { type?: unknown } }): void {
    if (zodSchema.type === 'date') jsonSchema.type = 'Date';
  },
};

/** Describes what a schema accepts, for reading, such as `{ ticketId: number, text?: string }`. */
export function paramsText(schema: StandardSchemaV1): string {
  const { vendor, jsonSchema } = schema['~standard'] as StandardSchemaV1.Props & StandardJSONSchemaV1.Props;
  if (vendor === 'arktype') return fromMembers(schema as SelfDescribing) ?? 'unknown';
  try {
    return fromJsonSchema(
      jsonSchema.input({ target: 'draft-07', libraryOptions: vendor === 'zod' ? ZOD_OPTIONS : {} }),
    );
  } catch {
    // The library has no JSON Schema, or none for this schema.
    return fromMembers(schema as SelfDescribing) ?? `a ${vendor} schema`;
  }
}

function fromJsonSchema(schema: unknown): string {
  if (!isPlainObject(schema)) return 'unknown';
  const { type, items, properties, required } = schema;
  const values = 'const' in schema ? [schema.const] : schema.enum;
  if (Array.isArray(values)) return values.map((value) => JSON.stringify(value)).join(' | ');
  const choices = Array.isArray(type)
    ? type.map((each: unknown) => ({ ...schema, type: each }))
    : (schema.anyOf ?? schema.oneOf);
  if (Array.isArray(choices)) return choices.map(fromJsonSchema).join(' | ');
  if (type === 'array') return `Array<${fromJsonSchema(items)}>`;
  if (!isPlainObject(properties)) return typeof type === 'string' ? type : 'unknown';
  return braced(
    Object.entries(properties).map(([name, field]) => {
      const isRequired = Array.isArray(required) && required.includes(name);
      return `${name}${isRequired ? '' : '?'}: ${fromJsonSchema(field)}`;
    }),
  );
}

function fromMembers({ expression, expects, entries }: SelfDescribing): string | undefined {
  if (!isPlainObject(entries)) return [expression, expects].find((text) => typeof text === 'string');
  return braced(
    Object.entries(entries).map(([name, field]) => `${name}: ${fromMembers(field as SelfDescribing) ?? 'unknown'}`),
  );
}

function braced(fields: readonly string[]): string {
  return fields.length === 0 ? '{}' : `{ ${fields.join(', ')} }`;
}
