import type { StandardSchemaV1 } from '@standard-schema/spec';

/** What a schema expects in one field, as far as that decides how a form is read. */
export interface FieldType {
  /** The field's own schema. */
  readonly schema?: StandardSchemaV1;
  /** Whether the field may be absent. */
  readonly optional?: boolean;
  readonly nullable?: boolean;
  /** The alternatives of a union. Any other type has one. */
  readonly variants: readonly Variant[];
}

/** Members are functions, because a schema may contain itself. */
export interface ObjectVariant {
  readonly kind: 'object';
  readonly members: ReadonlyMap<string, () => FieldType>;
  /** The type of the keys that are not in `members`, as in a record. */
  readonly rest?: (() => FieldType) | undefined;
}

export interface ListVariant {
  readonly kind: 'list';
  readonly item: (index: number) => FieldType;
  /** Whether each position has its own meaning. */
  readonly isTuple?: boolean;
}

export type Variant =
  | ObjectVariant
  | ListVariant
  /** `hasRule` is true if the text has a rule that may refuse `''`, such as a minimum length or a pattern. */
  | { readonly kind: 'text'; readonly hasRule?: boolean }
  | { readonly kind: 'any' }
  /** A literal or an enum. */
  | { readonly kind: 'choice'; readonly values: readonly unknown[] }
  /** A value that is not text and refuses `''`, such as an ISO date or a file. */
  | { readonly kind: 'value' }
  /** A number or a date that is converted from text, so that `''` would become 0 or an invalid date. */
  | { readonly kind: 'coerced' }
  /** A boolean that is converted from text. `unticked` is a text that becomes `false`. */
  | { readonly kind: 'checkbox'; readonly unticked: string }
  /** A transform. Only running it shows what it does with `''`. */
  | { readonly kind: 'transform'; readonly functions: readonly unknown[]; readonly hasRule?: boolean };

export const ANY: FieldType = { variants: [{ kind: 'any' }] };

/** Describes each schema only once, because requests ask for the same types again and again. */
export function cached<Schema extends StandardSchemaV1>(
  describe: (schema: Schema) => FieldType,
): (schema: Schema) => FieldType {
  const types = new WeakMap<Schema, FieldType>();
  return (schema) => {
    let type = types.get(schema);
    if (type === undefined) types.set(schema, (type = { ...describe(schema), schema }));
    return type;
  };
}

export function single(variant: Variant): FieldType {
  return { variants: [variant] };
}

export function unionOf(types: readonly FieldType[]): FieldType {
  if (types.length === 1) return types[0]!;
  return {
    optional: types.some(({ optional }) => optional),
    nullable: types.some(({ nullable }) => nullable),
    variants: types.flatMap(({ variants }) => variants),
  };
}

/** An intersection of objects has the members of all of them. Any other one is read as its first type. */
export function intersectionOf(types: readonly FieldType[]): FieldType {
  return types.reduce((left, right) => {
    const merged = variantsOf(left, 'object').flatMap((one) =>
      variantsOf(right, 'object').map((other) => ({
        ...one,
        members: new Map([...one.members, ...other.members]),
        rest: one.rest ?? other.rest,
      })),
    );
    return merged.length > 0 ? { variants: merged } : left;
  });
}

/** The type of `input` after a transform. Only a transform that receives the submitted text changes how it is read. */
export function transformed(input: FieldType, functions: readonly unknown[]): FieldType {
  const variants = input.variants.flatMap((variant): Variant[] => {
    if (variant.kind === 'transform') return [{ ...variant, functions: [...variant.functions, ...functions] }];
    if (variant.kind === 'any') return [variant, { kind: 'transform', functions }];
    return [variant.kind === 'text' ? { ...variant, kind: 'transform', functions } : variant];
  });
  return { ...input, variants };
}

export function variantsOf<Kind extends Variant['kind']>(type: FieldType, kind: Kind): (Variant & { kind: Kind })[] {
  return type.variants.filter((variant): variant is Variant & { kind: Kind } => variant.kind === kind);
}

export function has(type: FieldType, ...kinds: Variant['kind'][]): boolean {
  return type.variants.some(({ kind }) => kinds.includes(kind));
}

export function isOnly(type: FieldType, ...kinds: Variant['kind'][]): boolean {
  return type.variants.length > 0 && type.variants.every(({ kind }) => kinds.includes(kind));
}
