import type { StandardJSONSchemaV1, StandardSchemaV1 } from '@standard-schema/spec';
import { loadPeer } from '../../peers/index.ts';
import type { JsonSchema } from './document.ts';

/** `input` is what a client sends, and `output` what it receives. */
export type Direction = 'input' | 'output';

interface ZodSchema {
  readonly _zod: {
    readonly def: { type: string; coerce?: boolean; shape?: Record<string, ZodSchema> };
    readonly bag: { Class?: unknown };
  };
  meta?(): JsonSchema | undefined;
}

const TARGET = 'draft-2020-12';
const DATE: JsonSchema = { type: 'string', format: 'date-time' };
const BIGINT: JsonSchema = { type: 'string', pattern: '^-?\\d+$' };
const FILE: JsonSchema = { type: 'string', format: 'binary' };
/** The actions of Valibot that change a value, but not its type. */
const KEEPS_TYPE = /^(?:trim.*|to_.*case|to_m(?:in|ax)_value|normalize|brand|flavor|readonly|(?:filter|sort)_items)$/;

/**
 * Returns the JSON Schema of what travels over HTTP. Dates, bigints and files are described as Belfry writes and reads
 * them. It throws for whatever else the library cannot describe.
 */
export async function toJsonSchema(schema: StandardSchemaV1, direction: Direction): Promise<JsonSchema> {
  const { vendor } = schema['~standard'];
  const described = vendor === 'valibot' && !('jsonSchema' in schema['~standard']) ? await fromValibot(schema) : schema;
  const { jsonSchema } = described['~standard'] as Partial<StandardJSONSchemaV1.Props>;
  if (jsonSchema === undefined) throw new Error(`This schema of ${vendor} does not implement Standard JSON Schema`);
  const libraryOptions = OPTIONS.get(vendor)?.(direction);
  return jsonSchema[direction]({ target: TARGET, ...(libraryOptions && { libraryOptions }) });
}

async function fromValibot(schema: StandardSchemaV1): Promise<StandardJSONSchemaV1> {
  const { toStandardJsonSchema } = await loadPeer(
    '@valibot/to-json-schema',
    'Describing a Valibot schema',
    () => import('@valibot/to-json-schema'),
  );
  return toStandardJsonSchema(schema as never);
}

const OPTIONS = new Map<string, (direction: Direction) => Record<string, unknown>>([
  ['zod', zodOptions],
  ['valibot', valibotOptions],
  ['arktype', arktypeOptions],
]);

function zodOptions(direction: Direction): Record<string, unknown> {
  return {
    unrepresentable({ zodSchema, path, message }: { zodSchema: ZodSchema; path: unknown[]; message: string }) {
      const { def, bag } = zodSchema._zod;
      const isWrittenAsText = direction === 'output' || def.coerce === true;
      if (def.type === 'date' && isWrittenAsText) return DATE;
      if (def.type === 'bigint' && isWrittenAsText) return BIGINT;
      if (direction === 'input' && isFileClass(bag.Class)) return FILE;
      // The author has described it with meta(), or only a fallback value is unknown.
      if (zodSchema.meta?.()?.type !== undefined || def.type === 'catch') return 'any';
      const field = path.filter((_, index) => path[index - 1] === 'properties').join('.');
      throw new Error(field === '' ? message : `${message}, in "${field}"`);
    },
    override({ zodSchema, jsonSchema }: { zodSchema: ZodSchema; jsonSchema: JsonSchema }) {
      const { shape } = zodSchema._zod.def;
      // A field with catch() may be left out.
      if (direction === 'input' && shape && jsonSchema.required)
        jsonSchema.required = jsonSchema.required.filter((name) => shape[name]?._zod.def.type !== 'catch');
    },
  };
}

function valibotOptions(direction: Direction): Record<string, unknown> {
  return {
    overrideSchema({ valibotSchema }: { valibotSchema: { type: string; class?: unknown } }) {
      const { type } = valibotSchema;
      if (direction === 'output') return type === 'date' ? DATE : type === 'bigint' ? BIGINT : undefined;
      return type === 'file' || type === 'blob' || isFileClass(valibotSchema.class) ? FILE : undefined;
    },
    // A rule that JSON Schema cannot express is left out, as zod does with refine().
    overrideAction(context: {
      valibotAction: { kind: string; type: string };
      jsonSchema: JsonSchema;
      errors?: unknown;
    }) {
      const { kind, type } = context.valibotAction;
      return context.errors && (kind !== 'transformation' || KEEPS_TYPE.test(type)) ? context.jsonSchema : undefined;
    },
  };
}

function arktypeOptions(direction: Direction): Record<string, unknown> {
  const refuse = (what: string): never => {
    throw new Error(`${what} cannot be represented in JSON Schema`);
  };
  return {
    fallback: {
      predicate: ({ base }: { base: JsonSchema }) => base,
      date: () => (direction === 'output' ? DATE : refuse('Date')),
      domain: ({ domain }: { domain: string }) =>
        direction === 'output' && domain === 'bigint' ? BIGINT : refuse(domain),
      proto: ({ proto }: { proto: { name: string } }) =>
        direction === 'input' && isFileClass(proto) ? FILE : refuse(proto.name),
    },
  };
}

function isFileClass(value: unknown): boolean {
  return value === Blob || (typeof value === 'function' && value.prototype instanceof Blob);
}
