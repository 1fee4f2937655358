import type { StandardSchemaV1 } from '@standard-schema/spec';
import { ANY, cached, type FieldType, intersectionOf, isOnly, single, transformed, unionOf } from './field-type.ts';

/** The parts of zod 4's core that are read here. Which members exist depends on `type`. */
export interface ZodType extends StandardSchemaV1 {
  readonly _zod: {
    readonly def: Record<'innerType' | 'element' | 'valueType' | 'left' | 'right' | 'in' | 'out', ZodType> & {
      type: string;
      coerce?: boolean;
      format?: string;
      check?: string;
      checks?: ZodType[];
      shape: Record<string, ZodType>;
      catchall?: ZodType;
      options: ZodType[];
      items: ZodType[];
      rest?: ZodType | null;
      transform?: unknown;
    };
    readonly innerType: ZodType;
    readonly values?: ReadonlySet<unknown>;
    readonly bag?: { falsy?: string[] };
  };
}

const DATE_FORMATS = new Set<unknown>(['date', 'time', 'datetime', 'duration']);
const TEXT_RULES = new Set<unknown>(['min_length', 'length_equals', 'string_format', 'custom']);

export const zodType: (schema: ZodType) => FieldType = cached(describe);

function describe({ _zod }: ZodType): FieldType {
  const { def } = _zod;
  switch (def.type) {
    case 'optional':
    case 'default':
    case 'prefault':
    case 'catch':
      return { ...zodType(def.innerType), optional: true };
    case 'nonoptional':
      return { ...zodType(def.innerType), optional: false };
    case 'nullable':
      return { ...zodType(def.innerType), nullable: true };
    case 'readonly':
      return zodType(def.innerType);
    case 'lazy':
      return zodType(_zod.innerType);
    case 'undefined':
      return { optional: true, variants: [] };
    case 'null':
      return { nullable: true, variants: [] };
    case 'never':
      return { variants: [] };
    case 'union':
      return unionOf(def.options.map(zodType));
    case 'intersection':
      return intersectionOf([def.left, def.right].map(zodType));
    case 'object': {
      const { shape, catchall } = def;
      const members = new Map(Object.keys(shape).map((key) => [key, () => zodType(shape[key]!)]));
      return single({ kind: 'object', members, rest: catchall && (() => zodType(catchall)) });
    }
    case 'record':
      return single({ kind: 'object', members: new Map(), rest: () => zodType(def.valueType) });
    case 'array':
      return single({ kind: 'list', item: () => zodType(def.element) });
    case 'tuple': {
      const item = (index: number): FieldType => {
        const type = def.items[index] ?? def.rest;
        return type ? zodType(type) : ANY;
      };
      return single({ kind: 'list', item, isTuple: true });
    }
    case 'string': {
      const rules = [def, ...(def.checks ?? []).map((check) => check._zod.def)];
      if (rules.some(({ format }) => DATE_FORMATS.has(format))) return single({ kind: 'value' });
      return single({ kind: 'text', hasRule: rules.some(({ check }) => TEXT_RULES.has(check)) });
    }
    case 'template_literal':
      return single({ kind: 'text' });
    case 'enum':
    case 'literal':
      return single({ kind: 'choice', values: [...(_zod.values ?? [])] });
    case 'number':
    case 'bigint':
    case 'date':
      return single({ kind: def.coerce ? 'coerced' : 'value' });
    case 'boolean':
      return single(def.coerce ? { kind: 'checkbox', unticked: '' } : { kind: 'value' });
    case 'file':
      return single({ kind: 'value' });
    case 'transform':
      return transformed(ANY, [def.transform]);
    case 'custom':
      return transformed(ANY, []);
    case 'pipe':
      return describePipe(_zod);
    default:
      return ANY;
  }
}

function describePipe({ def, bag }: ZodType['_zod']): FieldType {
  // z.stringbool()
  if (def.transform && def.out._zod.def.type === 'boolean' && bag?.falsy)
    return single({ kind: 'checkbox', unticked: bag.falsy[0] ?? 'false' });
  const [input, output] = [zodType(def.in), zodType(def.out)];
  if (isOnly(output, 'text') && !isOnly(input, 'object', 'list')) return { ...input, variants: output.variants };
  const type = transformed(input, [def.transform, def.out._zod.def.transform]);
  if (def.in._zod.def.type !== 'transform') return type;
  // z.preprocess(): the inner schema says whether the field is optional, and what its nested fields are.
  const containers = output.variants.filter(({ kind }) => kind === 'object' || kind === 'list');
  return { ...output, variants: [...type.variants.filter(({ kind }) => kind !== 'any'), ...containers] };
}
