// Reads a form for a schema whose structure is unknown, by running the schema and looking at the result. A form with no
// nested names and no blank fields needs only one run.
import type { StandardSchemaV1 } from '@standard-schema/spec';
import { isBlank, isCoercedBlank, tryValue } from './blank-fields.ts';
import { memberName, splitName } from './field-names.ts';
import { ANY, single } from './field-types/field-type.ts';
import { type Fields, hasFields } from './fields.ts';
import type { FormReader, ReaderOptions } from './form-reader.ts';
import { validate, type Validation } from './validate.ts';

type Path = readonly string[];

interface Trial {
  readonly value: Fields;
  readonly result: Validation<unknown>;
}

export async function validateByTrial(
  schema: StandardSchemaV1,
  fields: Fields,
  reader: FormReader,
  initial: ReaderOptions['initial'],
): Promise<Validation<unknown>> {
  const nested = await withNesting(schema, fields, reader);
  return (await withoutBlanks(schema, await withLists(schema, nested, initial))).result;
}

/** A list with one value or none looks like a text or an absent field. The edited record shows which fields are lists. */
async function withLists(schema: StandardSchemaV1, trial: Trial, initial: ReaderOptions['initial']): Promise<Trial> {
  let { value } = trial;
  for (const { field } of trial.result.problems ?? []) {
    const path = field.split('.');
    const sent = valueAt(value, path);
    if (Array.isArray(sent) || !Array.isArray(initial?.get(path.reduce(memberName, '')))) continue;
    value = withValue(value, path, sent === undefined || isBlank(sent) ? [] : [sent]) as Fields;
  }
  return value === trial.value ? trial : { value, result: await validate(schema, value) };
}

/** Nests `user[name]` if the schema reads the key `user`, or has an error or an output for it. */
async function withNesting(schema: StandardSchemaV1, fields: Fields, reader: FormReader): Promise<Trial> {
  const names = Object.keys(fields);
  const keyOf = (name: string): string => splitName(name)?.[0] ?? '';
  const keys = new Set(names.map(keyOf).filter((key) => key !== ''));
  const nest = async (nested: readonly string[]): Promise<Trial> => {
    const members = new Map(nested.map((key) => [key, () => ANY]));
    const value = await reader.read(fields, single({ kind: 'object', members }));
    return { value, result: await validate(schema, value) };
  };

  if (keys.size === 0) return nest([]);

  const read = await keysReadBy(schema, fields);
  const flat = await nest([]);
  const missing = [...keys].filter((key) => !Object.hasOwn(fields, key));
  const expected = missing.filter((key) => read.has(key) || flat.result.problems?.some(({ field }) => field === key));
  const trial = expected.length > 0 ? await nest(expected) : flat;
  if (trial.result.problems) return trial;

  // A schema that copies its input first hides which keys it reads. An optional object then leaves no trace at all.
  const used = new Set(Object.keys(Object(trial.result.data) as object).flatMap((name) => [name, keyOf(name)]));
  const ignored = missing.filter((key) => !expected.includes(key) && !used.has(key));
  if (ignored.length === 0) return trial;
  // Fields that the schema does not use must not fail the request, for example with a large index.
  const result = (await nest([...expected, ...ignored]).catch(() => undefined))?.result;
  const found = ignored.filter((key) =>
    result?.problems
      ? result.problems.some(({ field }) => `${field}.`.startsWith(`${key}.`))
      : Object.hasOwn(Object(result?.data) as object, key),
  );
  return found.length > 0 ? nest([...expected, ...found]) : trial;
}

async function keysReadBy(schema: StandardSchemaV1, fields: Fields): Promise<ReadonlySet<unknown>> {
  const read = new Set<unknown>();
  const watched = new Proxy(fields, {
    get: (target, key) => (read.add(key), Reflect.get(target, key) as unknown),
    has: (target, key) => (read.add(key), Reflect.has(target, key)),
    getOwnPropertyDescriptor: (target, key) => (read.add(key), Reflect.getOwnPropertyDescriptor(target, key)),
  });
  await tryValue(schema, watched);
  return read;
}

/** Removes the blank fields that the schema refuses but does not require, and those that it converts to 0. */
async function withoutBlanks(schema: StandardSchemaV1, first: Trial): Promise<Trial> {
  const blanks = blankPaths(first.value, []);
  const remove = async (paths: readonly Path[]): Promise<Trial> => {
    if (paths.length === 0) return first;
    const value = without(first.value, new Set(paths.map((path) => JSON.stringify(path))), []) as Fields;
    return { value, result: await validate(schema, value) };
  };
  const refusedIn = ({ result }: Trial): Path[] => {
    const fields = new Set(result.problems?.map(({ field }) => field));
    return blanks.filter((path) => fields.has(path.join('.')));
  };

  const refused = refusedIn(first);
  let trial = await remove(refused);
  const required = new Set(refusedIn(trial));
  const optional = refused.filter((path) => !required.has(path));
  if (optional.length < refused.length) trial = await remove(optional);
  const { result } = trial;
  if (result.problems) return trial;
  const zeros = blanks.filter((path) => isCoercedBlank(valueAt(result.data, path)) && !optional.includes(path));
  return zeros.length > 0 ? remove([...optional, ...zeros]) : trial;
}

function blankPaths(value: unknown, path: Path): Path[] {
  if (!hasFields(value) && !Array.isArray(value)) return isBlank(value) ? [path] : [];
  return Object.entries(value).flatMap(([key, member]) => blankPaths(member, [...path, key]));
}

function without(value: unknown, paths: ReadonlySet<string>, path: Path): unknown {
  if (!hasFields(value) && !Array.isArray(value)) return value;
  const entries = Object.entries(value)
    .filter(([key]) => !paths.has(JSON.stringify([...path, key])))
    .map(([key, member]) => [key, without(member, paths, [...path, key])] as const);
  return Array.isArray(value) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

function withValue(parent: unknown, [key, ...rest]: Path, value: unknown): unknown {
  if (key === undefined) return value;
  const member = withValue(valueAt(parent, [key]), rest, value);
  return Array.isArray(parent)
    ? Object.assign([...parent], { [key]: member })
    : { ...(Object(parent) as Fields), [key]: member };
}

function valueAt(value: unknown, path: Path): unknown {
  return path.reduce((parent, key) => (Object(parent) as Fields)[key], value);
}
