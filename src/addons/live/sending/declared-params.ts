import type { StandardJSONSchemaV1 } from '@standard-schema/spec';
import { BelfryError, type Module } from '../../../index.ts';

/** Fails if a broadcast reads a param that the event's declaration in `triggers` does not have. */
export function checkDeclaredParams(
  modules: readonly Module[],
  event: string,
  used: readonly string[],
  source: string,
): void {
  for (const module of modules) {
    const known = keysOf(Reflect.get(Object(Reflect.get(module, 'triggers')), event));
    const unknown = known && used.find((param) => !known.includes(param));
    if (unknown === undefined) continue;
    throw new BelfryError(
      'BELFRY_INVALID_BROADCAST',
      `The broadcast of ${source} reads the param "${unknown}", which the module ${module.name} does not declare for "${event}".`,
      { spelling: { given: unknown, known: known! }, hint: `Its params are: ${known!.join(', ') || 'none'}.` },
    );
  }
}

/** Returns `undefined` unless the schema is known to describe one object with a fixed set of keys. */
function keysOf(schema: unknown): string[] | undefined {
  const { type, entries, '~standard': standard } = Object(schema) as Record<string, unknown>;
  const { vendor, jsonSchema } = Object(standard) as StandardJSONSchemaV1.Props;
  // Valibot has a JSON Schema only through another package.
  if (vendor === 'valibot') return type === 'object' || type === 'strict_object' ? Object.keys(entries!) : undefined;
  try {
    // The options make Zod and ArkType pass over what JSON lacks, such as dates.
    const libraryOptions = { unrepresentable: 'any', fallback: ({ base }: { base: unknown }) => base };
    const { properties, additionalProperties, patternProperties } = jsonSchema.input({
      target: 'draft-07',
      libraryOptions,
    });
    return properties && !additionalProperties && !patternProperties ? Object.keys(properties) : undefined;
  } catch {
    return undefined;
  }
}
