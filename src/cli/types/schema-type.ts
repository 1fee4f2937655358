import type { StandardJSONSchemaV1 } from '@standard-schema/spec';
import { isPlainObject } from '../../config/index.ts';
import { quote } from './type-references.ts';

const PRIMITIVES: Readonly<Record<string, string>> = {
  string: 'string',
  number: 'number',
  integer: 'number',
  boolean: 'boolean',
  null: 'null',
};

/**
 * Writes the input type of a schema from its JSON Schema. It returns `undefined` if the schema's library has none. What
 * JSON Schema cannot describe, such as a date, becomes `any`, so that it causes no false error.
 */
export function inputTypeOf(schema: unknown): string | undefined {
  try {
    const { jsonSchema } = (schema as StandardJSONSchemaV1)['~standard'];
    return typeFor(jsonSchema.input({ target: 'draft-07', libraryOptions: { unrepresentable: 'any' } }));
  } catch {
    return undefined;
  }
}

function typeFor(schema: unknown): string {
  if (!isPlainObject(schema)) return 'any';
  const { type, items } = schema;
  const values = 'const' in schema ? [schema.const] : schema.enum;
  if (Array.isArray(values)) return values.map((value) => JSON.stringify(value)).join(' | ') || 'never';
  const members = Array.isArray(type)
    ? type.map((each: unknown) => ({ ...schema, type: each }))
    : (schema.anyOf ?? schema.oneOf);
  if (Array.isArray(members)) return members.map(typeFor).join(' | ') || 'never';
  if (type === 'array') return isPlainObject(items) ? `Array<${typeFor(items)}>` : 'any';
  return type === 'object' ? objectType(schema) : (PRIMITIVES[String(type)] ?? 'any');
}

function objectType({ properties, required, additionalProperties }: Record<string, unknown>): string {
  const members = Object.entries(isPlainObject(properties) ? properties : {}).map(([name, schema]) => {
    const isRequired = Array.isArray(required) && required.includes(name);
    return isRequired ? `${quote(name)}: ${typeFor(schema)};` : `${quote(name)}?: ${typeFor(schema)} | undefined;`;
  });
  if (isPlainObject(additionalProperties))
    members.push(`[key: string]: ${members.length > 0 ? 'any' : typeFor(additionalProperties)};`);
  return `{ ${members.join(' ')} }`;
}
