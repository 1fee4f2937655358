import { types } from 'node:util';

export const JSON_TYPE = 'application/json; charset=utf-8';

/** Like `JSON.stringify`, but it also writes bigints, and the values that would otherwise become an empty `{}`. */
export function toJson(value: unknown): string {
  // A replacer makes serializing several times slower, so it is used only when the plain result may be wrong.
  try {
    const json = JSON.stringify(value) ?? 'null';
    if (!json.includes('{}')) return json;
  } catch (error) {
    if (!(error instanceof TypeError)) throw error;
  }
  return JSON.stringify(value, (_key, item: unknown) => toJsonValue(item));
}

function toJsonValue(value: unknown): unknown {
  // As a number, a large bigint would lose digits in most clients.
  if (typeof value === 'bigint') return String(value);
  if (typeof value !== 'object' || value === null) return value;
  switch (Reflect.get(value, Symbol.toStringTag)) {
    case 'Map':
    case 'Headers':
    case 'URLSearchParams':
      return fromEntries([...(value as Iterable<[unknown, unknown]>)]);
    case 'Set':
    case 'Map Iterator':
    case 'Set Iterator':
    case 'Array Iterator':
      return [...(value as Iterable<unknown>)];
    case 'Blob':
    case 'File': {
      // A blob's bytes can only be read asynchronously.
      const { name, type, size } = value as File;
      return { name, type, size };
    }
  }
  if (types.isAnyArrayBuffer(value)) return Buffer.from(value).toString('base64');
  if (value instanceof DataView)
    return Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64');
  return value;
}

/** Returns an object, unless that would lose a key. Then it returns the pairs. */
function fromEntries(entries: [unknown, unknown][]): unknown {
  if (!entries.every(([key]) => ['string', 'number', 'bigint', 'boolean'].includes(typeof key))) return entries;
  const object = Object.fromEntries(entries as [string, unknown][]);
  return Object.keys(object).length === entries.length ? object : entries;
}
