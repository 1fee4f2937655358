import { HttpError } from '../../index.ts';
import type { Fields } from './fields.ts';

/** The limits on nested field names. They are a part of the application's `limits`. */
export interface NameLimits {
  readonly fields: number;
  readonly jsonDepth: number;
}

const NESTED_NAME = /^([^[\]]*)\[([^[\]]*)\]((?:\[[^[\]]*\])*)$/;
const PROTOTYPE_KEY = /^__proto__\[|\[__proto__\]|(?:^constructor|\[constructor\])\[prototype\]/;

/** Splits off the first key: `items[0][qty]` becomes `items` and `0[qty]`. Returns `undefined` for any other name. */
export function splitName(name: string): [key: string, rest: string] | undefined {
  const match = NESTED_NAME.exec(name);
  return match ? [match[1]!, match[2]! + match[3]!] : undefined;
}

/** Returns the keys of a name: `items[0][qty]` has `items`, `0` and `qty`. */
export function keysOf(name: string): string[] {
  return name.replaceAll(']', '').split('[');
}

/** Returns the name of a member of a field. The form itself has the name `''`. */
export function memberName(parent: string, key: string | number): string {
  return parent === '' ? String(key) : `${parent}[${key}]`;
}

export function isIndex(key: string): boolean {
  return /^\d+$/.test(key);
}

/** Throws a 400 for a name that a JSON body could not have either. */
export function checkNames(fields: Fields, { jsonDepth }: NameLimits): void {
  for (const name of Object.keys(fields)) {
    if (!name.includes('[')) continue;
    if (PROTOTYPE_KEY.test(name)) throw new HttpError(400, 'A field name has a key that would change a prototype.');
    if (name.split('[', jsonDepth + 1).length > jsonDepth)
      throw new HttpError(400, `A field name nests deeper than ${jsonDepth} levels.`);
  }
}
