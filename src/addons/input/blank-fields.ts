import type { StandardSchemaV1 } from '@standard-schema/spec';
import { type FieldType, has, isOnly, variantsOf } from './field-types/field-type.ts';
import { runSchema } from './validate.ts';

/** Matches code that chooses 0 itself, such as `text === '' ? 0 : Number(text)` or `Number(text || 0)`. */
const EXPLICIT_ZERO = /(?:[?:]|\|\||return|=>)\s*0n?(?![\w.])/;

/** White space counts as blank, because `Number(' ')` is 0 too. */
export function isBlank(value: unknown): value is string {
  return typeof value === 'string' && value.trim() === '';
}

/** Whether this is what `Number`, `BigInt`, `parseFloat` or `new Date` return for a blank text. */
export function isCoercedBlank(value: unknown): boolean {
  return value === 0 || value === 0n || Number.isNaN(value instanceof Date ? value.getTime() : value);
}

/** Returns what the schema receives for a blank field: the text itself, `null`, or `undefined` for an absent field. */
export async function readBlank(text: string, type: FieldType): Promise<unknown> {
  const absent = type.nullable && !type.optional ? null : undefined;
  if (isOnly(type, 'coerced', 'checkbox', 'list', 'object')) return absent;
  const hasTextRule = variantsOf(type, 'transform').some(({ hasRule }) => hasRule);
  const isText =
    has(type, 'text') || hasTextRule || variantsOf(type, 'choice').some(({ values }) => values.includes(text));
  // A required field that refuses the text keeps it, so that the error has the schema's own message.
  const refused = isText || !(type.optional || type.nullable) ? text : absent;
  if (!has(type, 'transform', 'coerced')) return has(type, 'any') ? text : refused;
  if (type.schema === undefined) return isText ? text : absent;

  const result = await tryValue(type.schema, text);
  if (result === undefined || result.issues) return has(type, 'coerced') && !isText ? absent : refused;
  if (!isCoercedBlank(result.value) || choosesZero(type, result.value)) return text;
  // A transform that counts characters also returns 0, but not for a longer text.
  const longer = await tryValue(type.schema, `${text} `);
  if (longer && !longer.issues && !isCoercedBlank(longer.value)) return text;
  // A function that only expects text must not receive `undefined`. It gets a text that is no number instead.
  return type.optional || (await tryValue(type.schema, absent)) ? absent : 'NaN';
}

/** Runs one field's schema. Returns `undefined` if the schema throws. */
export async function tryValue(
  schema: StandardSchemaV1,
  value: unknown,
): Promise<StandardSchemaV1.Result<unknown> | undefined> {
  try {
    return await runSchema(schema, value);
  } catch {
    return undefined;
  }
}

/** `Number(text)` and `text === '' ? 0 : Number(text)` return the same for every text, so only their code differs. */
function choosesZero(type: FieldType, value: unknown): boolean {
  if (value !== 0 && value !== 0n) return false;
  return variantsOf(type, 'transform').some(({ functions }) =>
    functions.some((each) => typeof each === 'function' && EXPLICIT_ZERO.test(Function.prototype.toString.call(each))),
  );
}
