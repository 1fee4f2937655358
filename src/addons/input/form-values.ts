import { isPasswordName } from '../../conventions/index.ts';
import { keysOf, memberName } from './field-names.ts';
import { hasFields } from './fields.ts';
import type { FormOptions, FormValues } from './form.ts';

/**
 * Returns a record's values by field name, such as `user[name]` or `items[0][qty]`. A list of simple values stays one
 * value, as it is for a field that is sent several times.
 */
export function flatten(record: unknown): Map<string, unknown> {
  const fields = new Map<string, unknown>();
  const ancestors = new Set<unknown>();
  const instances = new Set<unknown>();

  function visit(name: string, given: unknown): void {
    const value = simplify(given);
    if (!hasMembers(value)) return void fields.set(name, Array.isArray(value) ? value.map(simplify) : value);
    // The entities of an ORM refer to each other, so each instance of a class is visited only once.
    if (ancestors.has(value) || instances.has(value)) return;
    if (![Object, Array, undefined].includes(value.constructor as never)) instances.add(value);
    ancestors.add(value);
    for (const [key, member] of Object.entries(value)) visit(memberName(name, key), member);
    ancestors.delete(value);
  }

  if (typeof record === 'object' && record !== null && !Array.isArray(record)) {
    ancestors.add(record);
    for (const [name, value] of Object.entries(record)) visit(name, value);
  }
  return fields;
}

/** Returns the text for each field. `false` has none, because a browser sends none for a checkbox that is not ticked. */
export function formValues(
  fields: ReadonlyMap<string, unknown>,
  initial: ReadonlyMap<string, unknown>,
  { secret = [], notSecret = [] }: FormOptions,
): FormValues {
  const values = Object.create(null) as Record<string, string | string[]>;
  for (const [name, value] of fields) {
    if (isListed(name, secret)) continue;
    // A flag or a date, such as `mustChangePassword`, is no secret.
    const mayBeSecret = typeof initial.get(name) !== 'boolean' && !(initial.get(name) instanceof Date);
    if (mayBeSecret && isPasswordName(name) && !isListed(name, notSecret)) continue;
    if (Array.isArray(value)) values[name] = value.filter(isPrintable).map(asText);
    else if (isPrintable(value) && value !== false) values[name] = asText(value);
  }
  return values;
}

/** `card`, `number`, `card.number` and `card[number]` all match the field `card[number]`. */
function isListed(name: string, list: readonly string[]): boolean {
  const dotted = (each: string): string => `.${keysOf(each).filter(Boolean).join('.')}.`;
  return list.some((entry) => dotted(name).includes(dotted(entry)));
}

/** A set becomes a list, and a value such as a decimal number or a URL becomes its JSON text. */
function simplify(value: unknown): unknown {
  if (value instanceof Set) return [...value];
  if (typeof value !== 'object' || value === null || value instanceof Date || ArrayBuffer.isView(value)) return value;
  const json: unknown = 'toJSON' in value && typeof value.toJSON === 'function' ? value.toJSON() : undefined;
  return isPrintable(json) ? json : value;
}

function hasMembers(value: unknown): value is object {
  if (!Array.isArray(value)) return hasFields(value);
  return value.map(simplify).some((item) => hasFields(item) || Array.isArray(item));
}

function isPrintable(value: unknown): boolean {
  if (value instanceof Date) return !Number.isNaN(value.getTime());
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

function asText(value: unknown): string {
  return value instanceof Date ? dateText(value) : String(value).replaceAll('\0', '');
}

/**
 * Returns a text that a `date` or `datetime-local` input accepts, and that `new Date()` converts back to the same time.
 * `new Date()` reads a date alone as UTC, and a date with a time as local time.
 */
function dateText(date: Date): string {
  const utc = date.toISOString();
  if (utc.endsWith('T00:00:00.000Z')) return utc.slice(0, utc.indexOf('T'));
  const shifted = new Date(date.getTime() - date.getTimezoneOffset() * 60_000);
  const local = (shifted.toJSON() ?? utc).replace(/(:00)?\.000Z$|Z$/, '');
  // When daylight saving time ends, one hour occurs twice. Only UTC can name the second one.
  return new Date(local).getTime() === date.getTime() ? local : utc;
}
