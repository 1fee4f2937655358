import { BelfryError, didYouMean } from '../errors/index.ts';
import { isPlainObject } from './source.ts';
import { booleanHint, numberHint } from './value-hints.ts';
import { joinKey, kindOf } from './messages.ts';

/**
 * Declares the keys that a section of the configuration may have. Each source is checked before merging, so every key
 * is optional, and `null` and `undefined` always pass.
 *
 * - A type name: `'number'` is finite, and `'count'` is a whole number from 1.
 * - `[shape]` is a list of such items.
 * - `{ key: shape }` is a map. Other keys are errors, unless `'*'` gives their shape.
 * - A function returns `true` if the value is fine, or a list or map shape to check it against. A string that it returns is
 *   never a shape: it describes what was expected.
 *
 * @example
 * const shape: ConfigShape = {
 *   retries: 'count',
 *   hosts: ['string'],
 *   tls: (value) => value === false || (typeof value === 'object' ? { ca: 'string' } : 'a map or false'),
 * };
 */
export type ConfigShape = keyof typeof NAMED_SHAPES | NestedShape | ((value: unknown) => true | string | NestedShape);

type NestedShape = readonly [ConfigShape] | { readonly [key: string]: ConfigShape };

interface KeyLocation {
  source: string;
  path: string;
}

const NAMED_SHAPES = {
  string: { expected: 'a string', test: (value: unknown) => typeof value === 'string' },
  number: { expected: 'a finite number', test: (value: unknown) => Number.isFinite(value) },
  count: {
    expected: 'a whole number from 1',
    test: (value: unknown) => Number.isSafeInteger(value) && (value as number) >= 1,
  },
  boolean: { expected: 'true or false', test: (value: unknown) => typeof value === 'boolean' },
  function: { expected: 'a function', test: (value: unknown) => typeof value === 'function' },
  any: { expected: 'anything', test: () => true },
};

/**
 * Throws for the first key or value that does not fit the shape. `where.path` is the key of `value` itself, or '' at
 * the top level.
 */
export function checkShape(value: unknown, shape: ConfigShape, where: { source: string; path: string }): void {
  if (value === null || value === undefined) return;
  if (typeof shape === 'string') return checkNamedShape(value, shape, where);
  if (typeof shape === 'function') {
    const result = shape(value);
    if (typeof result === 'string') throw invalid(where, result, kindOf(value));
    if (result !== true) checkShape(value, result, where);
  } else if (isListShape(shape)) {
    if (!Array.isArray(value)) throw invalid(where, 'a list', kindOf(value));
    value.forEach((item, index) => checkShape(item, shape[0], inside(where, index)));
  } else if (isPlainObject(shape)) {
    checkMap(value, shape, where);
  } else {
    throw invalidShape(where, kindOf(shape));
  }
}

function checkNamedShape(value: unknown, word: keyof typeof NAMED_SHAPES, where: KeyLocation): void {
  if (!Object.hasOwn(NAMED_SHAPES, word)) throw invalidShape(where, JSON.stringify(word));
  if (NAMED_SHAPES[word].test(value)) return;
  const numeric = word === 'number' || word === 'count';
  const actual = numeric && typeof value === 'number' ? String(value) : kindOf(value);
  let hint: string | undefined;
  if (word === 'boolean') hint = booleanHint(value);
  else if (numeric && typeof value === 'string') hint = numberHint(value, where.path);
  else if (word === 'string' && typeof value === 'number') hint = 'Put it in quotes.';
  throw invalid(where, NAMED_SHAPES[word].expected, actual, hint);
}

function checkMap(value: unknown, shape: Readonly<Record<string, ConfigShape>>, where: KeyLocation): void {
  if (!isPlainObject(value)) throw invalid(where, 'a map of keys', kindOf(value));
  for (const [key, item] of Object.entries(value)) {
    const itemShape = Object.hasOwn(shape, key) ? shape[key] : shape['*'];
    const place = inside(where, key);
    if (itemShape === undefined) {
      throw new BelfryError('BELFRY_UNKNOWN_CONFIG_KEY', `${place.path} (${where.source}) is not a known key.`, {
        hint: didYouMean(key, Object.keys(shape)),
      });
    }
    checkShape(item, itemShape, place);
  }
}

function isListShape(shape: NestedShape): shape is readonly [ConfigShape] {
  return Array.isArray(shape);
}

function inside(where: KeyLocation, key: string | number): KeyLocation {
  return { source: where.source, path: joinKey(where.path, key) };
}

function invalid({ source, path }: KeyLocation, expected: string, actual: string, hint?: string): BelfryError {
  const problem = `${path || 'The configuration'} (${source}) must be ${expected}, but is ${actual}.`;
  return new BelfryError('BELFRY_INVALID_CONFIG', problem, { hint });
}

function invalidShape({ path }: KeyLocation, actual: string): BelfryError {
  return new BelfryError(
    'BELFRY_INVALID_ARGUMENT',
    `The shape declared for ${path || 'the configuration'} is ${actual}.`,
    {
      hint: `Use a list, a map, a function that returns true or what it expected, or one of: ${Object.keys(NAMED_SHAPES).join(', ')}.`,
    },
  );
}
