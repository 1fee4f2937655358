import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { isPlainObject } from '../../config/index.ts';
import { inputTypeOf } from '../types/schema-type.ts';
import { literal } from './targets.ts';

const FORMATS: Readonly<Record<string, string>> = {
  email: 'ada@example.com',
  uri: 'https://example.com/',
  uuid: '00000000-0000-4000-8000-000000000000',
  date: '2030-01-31',
  'date-time': '2030-01-31T12:00:00Z',
};

/** Writes the type of a declared event's params as a person would, if the schema's library can describe it. */
export function paramsTypeOf(schema: unknown): string | undefined {
  const type = inputTypeOf(schema);
  if (type === undefined || !/^\{ \S+.* \}$/.test(type)) return undefined;
  return type.replaceAll(/("(?:\\.|[^"\\])*")(\??:)?|\bany\b|; \}/g, (found, quoted?: string, colon?: string) => {
    if (quoted === undefined) return found === 'any' ? 'unknown' : ' }';
    const text = JSON.parse(quoted) as string;
    return colon === undefined ? literal(text) : key(text) + colon;
  });
}

/** Writes params that the schema accepts, for a test. Returns `undefined` if the simplest values do not fit. */
export async function sampleParamsOf(schema: unknown): Promise<string | undefined> {
  if (schema == null) return '{}';
  try {
    const standard = (schema as StandardSchemaV1 & StandardJSONSchemaV1)['~standard'];
    const sample = sampleOf(
      standard.jsonSchema.input({ target: 'draft-07', libraryOptions: { unrepresentable: 'any' } }),
    );
    return (await standard.validate(sample)).issues ? undefined : sourceOf(sample);
  } catch {
    return undefined;
  }
}

function sampleOf(schema: unknown): unknown {
  if (!isPlainObject(schema)) return null;
  const { type, properties, required, minimum, minLength, format } = schema;
  if ('const' in schema) return schema.const;
  if (Array.isArray(schema.enum)) return schema.enum[0];
  const members = schema.anyOf ?? schema.oneOf;
  if (Array.isArray(members)) return sampleOf(members[0]);
  switch ([type].flat()[0]) {
    case 'object': {
      const names = (required ?? []) as string[];
      return Object.fromEntries(names.map((name) => [name, sampleOf((properties as Record<string, unknown>)[name])]));
    }
    case 'string':
      return FORMATS[String(format)] ?? 'text'.padEnd(Number(minLength ?? 0), 't');
    case 'number':
    case 'integer':
      return Math.max(1, Number(minimum ?? 1));
    case 'boolean':
      return true;
    case 'array':
      return schema.minItems ? [sampleOf(schema.items)] : [];
    case 'null':
      return null;
    default:
      // A date is the only value that a job may hold and JSON Schema cannot describe.
      return new Date();
  }
}

function sourceOf(value: unknown): string {
  if (typeof value === 'string') return literal(value);
  if (value instanceof Date) return 'new Date()';
  if (Array.isArray(value)) return `[${value.map(sourceOf).join(', ')}]`;
  if (!isPlainObject(value)) return JSON.stringify(value);
  const members = Object.entries(value).map(([name, each]) => `${key(name)}: ${sourceOf(each)}`);
  return members.length === 0 ? '{}' : `{ ${members.join(', ')} }`;
}

function key(name: string): string {
  return /^[a-z_$][\w$]*$/i.test(name) ? name : literal(name);
}
