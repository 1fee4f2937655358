import type { StandardSchemaV1 } from '@standard-schema/spec';
import { ANY, cached, type FieldType, isOnly, single, transformed, unionOf } from './field-type.ts';

/** The parts of an arktype node that are read here. Which members exist depends on `kind`. */
export interface ArkType extends StandardSchemaV1 {
  readonly kind: string;
  readonly branches: readonly ArkType[];
  readonly resolution: ArkType;
  readonly unit: unknown;
  readonly description: string;
  readonly inner: { in?: ArkType; morphs: readonly unknown[] };
  readonly out: ArkType;
  readonly structure?: {
    props: readonly { key: string | symbol; kind: string; value: ArkType }[];
    index?: readonly { value: ArkType }[];
    sequence?: { element: ArkType; prefix?: readonly ArkType[] };
  };
  extends(definition: string): boolean;
  isUnknown(): boolean;
}

/** How the keywords `string.date` and `string.date.iso` describe themselves. */
const DATE_KEYWORD = /parsable date|ISO 8601/;
/** How a minimum length, a pattern and `string.email` describe themselves. */
const TEXT_RULE = /non-empty|(?:least|exactly) length|matched by|email/;

export const arkType: (schema: ArkType) => FieldType = cached((schema: ArkType) =>
  unionOf(schema.kind === 'alias' ? [describe(schema)] : schema.branches.map(describe)),
);

function describe(node: ArkType): FieldType {
  if (node.kind === 'alias') return arkType(node.resolution);
  if (node.kind === 'morph') return describeMorph(node);
  if (node.kind === 'unit')
    return node.unit == null
      ? { nullable: node.unit === null, variants: [] }
      : single({ kind: 'choice', values: [node.unit] });
  if (node.structure) return describeStructure(node.structure);
  if (node.isUnknown()) return ANY;
  if (node.extends('string')) {
    const { description } = node;
    return single(
      DATE_KEYWORD.test(description) ? { kind: 'value' } : { kind: 'text', hasRule: TEXT_RULE.test(description) },
    );
  }
  return single(node.extends('Array') ? { kind: 'list', item: () => ANY } : { kind: 'value' });
}

function describeMorph({ inner, out }: ArkType): FieldType {
  const first = (inner.in ?? inner.morphs[0]) as Partial<ArkType>;
  const input = first.branches ? arkType(first as ArkType) : ANY;
  return isOnly(input, 'text') && out.extends('string') ? input : transformed(input, inner.morphs);
}

function describeStructure({ props, index, sequence }: NonNullable<ArkType['structure']>): FieldType {
  if (sequence) {
    const { prefix, element } = sequence;
    return single({ kind: 'list', item: (at) => arkType(prefix?.[at] ?? element), isTuple: prefix !== undefined });
  }
  const members = new Map(
    props.map(({ key, kind, value }) => [String(key), () => ({ ...arkType(value), optional: kind === 'optional' })]),
  );
  return single({ kind: 'object', members, rest: index && (() => unionOf(index.map(({ value }) => arkType(value)))) });
}
