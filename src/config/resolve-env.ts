import { BelfryError, likelyTypo } from '../errors/index.ts';
import { EnvReference, noteVariable } from './env-reference.ts';
import { joinKey } from './messages.ts';
import { checkShape, type ConfigShape } from './shape.ts';
import { type ConfigSource, isPlainObject } from './source.ts';
import { numberHint } from './value-hints.ts';

const TRUE = /^(?:true|yes|on|1)$/i;
const FALSE = /^(?:false|no|off|0)$/i;
const NUMBER = /^[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?$/i;

export interface EnvOptions {
  /** The shape of the whole configuration. It says which type each key expects. */
  readonly shape: ConfigShape;
  /** The sources that are merged before the files. */
  readonly earlier: readonly ConfigSource[];
  /** Whether a variable that is missing and has no default leaves its key unset. Otherwise it is an error. */
  readonly allowsMissing: boolean;
}

/** A place in one file. */
interface Place {
  readonly file: string;
  readonly key: string;
  readonly shape: ConfigShape | undefined;
  /** The values that earlier sources have at this key, latest first. */
  readonly earlier: readonly unknown[];
  readonly allowsMissing: boolean;
}

/** Returns the sources, with each `!env` of a YAML file replaced by the variable's value. */
export function resolveEnv(
  files: readonly ConfigSource[],
  { shape, earlier, allowsMissing }: EnvOptions,
): ConfigSource[] {
  const configs: unknown[] = earlier.map(({ config }) => config).toReversed();
  return files.map((source) => {
    const { file = '' } = source;
    const place = { file, key: '', shape, earlier: configs, allowsMissing };
    const config = /\.ya?ml$/i.test(file) ? (resolve(source.config, place, []) as typeof source.config) : source.config;
    configs.unshift(config);
    return { ...source, config };
  });
}

/** Returns `value` itself if it contains no reference. The merge reports a value that contains itself. */
function resolve(value: unknown, place: Place, outer: readonly unknown[]): unknown {
  if (value instanceof EnvReference) return read(value, place);
  if (!(Array.isArray(value) || isPlainObject(value)) || outer.includes(value)) return value;
  const isList = Array.isArray(value);
  const shape = typeof place.shape === 'function' ? resultOf(place.shape, value) : place.shape;
  const entries = Object.entries(value).map(([name, given]: [string, unknown]) => {
    const inner: Place = {
      ...place,
      key: joinKey(place.key, isList ? Number(name) : name),
      shape: (memberOf(shape, isList ? '0' : name) ?? memberOf(shape, '*')) as ConfigShape | undefined,
      earlier: place.earlier.map((each) => memberOf(each, isList ? '0' : name)),
    };
    return { name, given, result: resolve(given, inner, [...outer, value]) };
  });
  if (entries.every(({ given, result }) => Object.is(given, result))) return value;

  const kept = entries.filter(({ given, result }) => result !== undefined || given === undefined);
  const copy = isList ? kept.map(({ result }) => result) : Object.fromEntries(kept.map((e) => [e.name, e.result]));
  for (const { name, given, result } of kept) {
    const variable = variableOf(given);
    if (variable !== undefined) noteVariable(copy, isList ? result : name, variable);
  }
  return copy;
}

/** Returns the name of the variable that supplies the value, unless a default does. */
function variableOf(value: unknown): string | undefined {
  if (!(value instanceof EnvReference)) return undefined;
  return process.env[value.name] ? value.name : variableOf(value.fallback);
}

function read({ name, line, fallback }: EnvReference, place: Place): unknown {
  const text = process.env[name];
  const location = `${place.file}:${line}`;
  if (!text) {
    if (fallback !== undefined) return resolve(fallback, place, []);
    if (place.allowsMissing) return undefined;
    const similar = likelyTypo(name, Object.keys(process.env));
    throw new BelfryError(
      'BELFRY_MISSING_ENV',
      `${location}: ${place.key} needs the variable ${name}, which is ${text === '' ? 'empty' : 'not set'}.`,
      { hint: `${similar ? `Did you mean "${similar}"? ` : ''}Set it, or give it a default: !env [${name}, default].` },
    );
  }

  const examples = [lastDefault(fallback), ...place.earlier];
  const shape = place.shape === undefined || place.shape === 'any' ? shapeLike(examples) : place.shape;
  const value = convert(text, shape, (expected, hint) => {
    throw new BelfryError(
      'BELFRY_INVALID_ENV',
      `${location}: ${place.key} must be ${expected}, but the variable ${name} is not.`,
      { hint: hint ?? numberHint(text, place.key) },
    );
  });
  checkShape(value, shape, { source: `${location}, from the variable ${name}`, path: place.key });
  return value;
}

function lastDefault(fallback: unknown): unknown {
  return fallback instanceof EnvReference ? lastDefault(fallback.fallback) : fallback;
}

/** For a key with no declared type: the type of the first example that has a value, or else text. */
function shapeLike(examples: readonly unknown[]): ConfigShape {
  const example = examples.find((each) => each != null);
  if (Array.isArray(example)) return [shapeLike(example)];
  return typeof example === 'number' ? 'number' : typeof example === 'boolean' ? 'boolean' : 'string';
}

function convert(text: string, shape: ConfigShape, fail: (expected: string, hint?: string) => never): unknown {
  const word = text.trim();
  const boolean = TRUE.test(word) || (FALSE.test(word) ? false : undefined);
  const number = NUMBER.test(word) ? Number(word) : undefined;
  const items = text.split(',').flatMap((item) => item.trim() || []);
  if (shape === 'boolean') return boolean ?? fail('true or false', 'Write true, false, yes, no, on, off, 1 or 0.');
  if (shape === 'number' || shape === 'count') {
    const plain =
      number ?? (Number.isFinite(Number(word)) ? fail('a number', 'Write it in decimal digits.') : undefined);
    return plain ?? fail('a number');
  }
  if (Array.isArray(shape)) return items.map((item) => convert(item, shape[0] as ConfigShape, fail));
  if (typeof shape !== 'function') return text;

  // A function does not say which type it expects, so it is asked about each reading of the text. "1" is not read as
  // `true` here, because `trustProxy: 1` would then trust every client.
  const readings = [number === undefined ? boolean : undefined, String(number) === word ? number : undefined, text];
  const accepted = readings.find((each) => each !== undefined && resultOf(shape, each) === true);
  if (accepted !== undefined) return accepted;
  const listShape = resultOf(shape, items);
  if (Array.isArray(listShape)) return convert(text, listShape as unknown as ConfigShape, fail);
  return listShape === true ? items : text;
}

/** A shape function may throw for a value of a type that its author did not expect. That counts as a refusal. */
function resultOf(shape: (value: unknown) => unknown, value: unknown): unknown {
  try {
    return shape(value);
  } catch {
    return undefined;
  }
}

function memberOf(value: unknown, key: string): unknown {
  return typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? Reflect.get(value, key) : undefined;
}
