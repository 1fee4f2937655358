import type { StandardSchemaV1 } from '@standard-schema/spec';
import { ANY, cached, type FieldType, intersectionOf, isOnly, single, transformed, unionOf } from './field-type.ts';

/** The parts of a valibot schema or action that are read here. Which members exist depends on `type`. */
export interface ValibotType extends StandardSchemaV1, Record<'wrapped' | 'item' | 'value', ValibotType> {
  readonly kind: string;
  readonly type: string;
  readonly pipe?: readonly ValibotType[];
  readonly entries: Record<string, ValibotType>;
  readonly items: readonly ValibotType[];
  readonly rest?: ValibotType;
  readonly options: readonly ValibotType[];
  readonly literal: unknown;
  readonly operation?: unknown;
  readonly config?: { falsy?: (string | number | boolean)[] };
  getter(input: unknown): ValibotType;
}

/** The transformations that return text for text. */
const KEEPS_TEXT = /^(trim|normalize|brand|flavor|readonly|to_string|to_\w+_case)/;
const TEXT_RULES = new Set(['non_empty', 'min_length', 'length', 'regex', 'check', 'email', 'url']);

export const valibotType: (schema: ValibotType) => FieldType = cached((schema: ValibotType) =>
  stepsOf(schema).slice(1).reduce(afterStep, describe(schema)),
);

function stepsOf(schema: ValibotType): ValibotType[] {
  return schema.pipe?.flatMap(stepsOf) ?? [schema];
}

function afterStep(type: FieldType, { kind, type: name, operation, config }: ValibotType): FieldType {
  if (isOnly(type, 'text', 'any')) {
    if (name.startsWith('iso_')) return { ...type, ...single({ kind: 'value' }) };
    if (TEXT_RULES.has(name)) return { ...type, ...single({ kind: 'text', hasRule: true }) };
    if (name === 'to_boolean') return { ...type, ...single({ kind: 'checkbox', unticked: '' }) };
    if (name === 'parse_boolean')
      return { ...type, ...single({ kind: 'checkbox', unticked: String(config?.falsy?.[0] ?? false) }) };
  }
  return kind === 'transformation' && !KEEPS_TEXT.test(name) ? transformed(type, [operation]) : type;
}

function describe(schema: ValibotType): FieldType {
  const { rest } = schema;
  switch (schema.type) {
    case 'optional':
    case 'exact_optional':
      return { ...valibotType(schema.wrapped), optional: true };
    case 'nullable':
      return { ...valibotType(schema.wrapped), nullable: true };
    case 'nullish':
      return { ...valibotType(schema.wrapped), optional: true, nullable: true };
    case 'undefinedable':
      return valibotType(schema.wrapped);
    case 'non_optional':
      return { ...valibotType(schema.wrapped), optional: false };
    case 'non_nullable':
      return { ...valibotType(schema.wrapped), nullable: false };
    case 'non_nullish':
      return { ...valibotType(schema.wrapped), optional: false, nullable: false };
    case 'lazy':
      // A getter that takes the input, or is asynchronous, cannot be called ahead of validation.
      return schema.getter.length > 0 || ('async' in schema && schema.async)
        ? ANY
        : valibotType(schema.getter(undefined));
    case 'null':
      return { nullable: true, variants: [] };
    case 'undefined':
    case 'never':
      return { variants: [] };
    case 'union':
    case 'variant':
      return unionOf(schema.options.map(valibotType));
    case 'intersect':
      return intersectionOf(schema.options.map(valibotType));
    case 'object':
    case 'loose_object':
    case 'strict_object':
    case 'object_with_rest': {
      const members = new Map(Object.entries(schema.entries).map(([key, type]) => [key, () => valibotType(type)]));
      return single({ kind: 'object', members, rest: rest && (() => valibotType(rest)) });
    }
    case 'record':
      return single({ kind: 'object', members: new Map(), rest: () => valibotType(schema.value) });
    case 'array':
      return single({ kind: 'list', item: () => valibotType(schema.item) });
    case 'tuple':
    case 'loose_tuple':
    case 'strict_tuple':
    case 'tuple_with_rest': {
      const item = (index: number): FieldType => {
        const type = schema.items[index] ?? rest;
        return type ? valibotType(type) : ANY;
      };
      return single({ kind: 'list', item, isTuple: true });
    }
    case 'string':
      return single({ kind: 'text' });
    case 'literal':
      return single({ kind: 'choice', values: [schema.literal] });
    case 'picklist':
    case 'enum':
      return single({ kind: 'choice', values: schema.options });
    case 'any':
    case 'unknown':
      return ANY;
    case 'custom':
      return transformed(ANY, []);
    default:
      return single({ kind: 'value' });
  }
}
