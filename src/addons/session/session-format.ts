import { BelfryError } from '../../index.ts';

// A stored session is a map of strings. One field is the header. Every other field has the JSON of [container, key] as
// its name, and the JSON of a value as its content. JSON escapes every character that a store might refuse.
const VERSION = 1;
const MAX_DEPTH = 64;

export const HEADER_FIELD = 'session';

export function encodeHeader(startedAt: number): string {
  return JSON.stringify({ version: VERSION, startedAt });
}

/** Returns the time when the session started, or `undefined` if the header is damaged or of another version. */
export function startOf(header: string | undefined): number | undefined {
  try {
    const { version, startedAt } = JSON.parse(header!) as { version?: unknown; startedAt?: unknown };
    return version === VERSION && typeof startedAt === 'number' ? startedAt : undefined;
  } catch {
    return undefined;
  }
}

export function fieldOf(container: string, key: string): string {
  if (typeof key === 'string') return JSON.stringify([container, key]);
  throw new BelfryError(
    'BELFRY_INVALID_ARGUMENT',
    `A key of the session container "${container}" must be a string, but is of the type ${typeof key}.`,
  );
}

/** Returns a container's keys, each with the name of its field in the store. */
export function keysIn(container: string, fields: Iterable<string>): [key: string, field: string][] {
  const start = `[${JSON.stringify(container)},`;
  return [...fields]
    .filter((field) => field.startsWith(start))
    .map((field) => [(JSON.parse(field) as string[])[1]!, field]);
}

export function nameOf(field: string): string {
  return (JSON.parse(field) as string[]).join('.');
}

/** Returns the value as JSON. Throws for a value that JSON would not restore unchanged. */
export function encodeValue(field: string, value: unknown): string {
  const problem = findUnstorable(value, []);
  if (problem === undefined) return JSON.stringify(value);
  throw new BelfryError('BELFRY_SESSION_VALUE', `The session cannot store ${nameOf(field)}${problem}.`, {
    hint: 'It takes text, finite numbers, booleans, null, and lists and plain objects of those. Store an id for an entity, and a number for a date.',
  });
}

/** Returns the path and a description of the first value that cannot be stored. */
function findUnstorable(value: unknown, ancestors: readonly object[]): string | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : `, which is ${value}`;
  if (typeof value !== 'object') return `, which is ${value === undefined ? 'undefined' : `a ${typeof value}`}`;
  if (ancestors.includes(value)) return ', which contains itself';
  if (ancestors.length >= MAX_DEPTH) return `, which is nested over ${MAX_DEPTH} deep`;
  if (!Array.isArray(value) && !isPlain(value)) return `, which is an instance of ${value.constructor.name}`;

  const members = Array.isArray(value)
    ? Array.from(value, (item: unknown, index) => [`[${index}]`, item] as const)
    : Object.entries(value).flatMap(([key, item]) => (item === undefined ? [] : [[`.${key}`, item] as const]));
  const chain = [...ancestors, value];
  for (const [step, item] of members) {
    const problem = findUnstorable(item, chain);
    if (problem !== undefined) return step + problem;
  }
  return undefined;
}

/** Also accepts a parsed form or query, whose prototype is an empty object. */
function isPlain(value: object): boolean {
  const { constructor } = Object(Object.getPrototypeOf(value) ?? {}) as { constructor?: unknown };
  return constructor === Object || constructor === undefined;
}
