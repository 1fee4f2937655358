import { parse } from 'node:querystring';
import type { Decode } from './charsets.ts';

const ESCAPE = /%([\da-f]{2})/gi;
const BARE_PERCENT = /%(?![\da-f]{2})/i;
/** The escapes of one UTF-8 character. */
const CHARACTER =
  /%[0-7][\da-f]|%[cd][\da-f]%[89ab][\da-f]|%e[\da-f](?:%[89ab][\da-f]){2}|%f[0-4](?:%[89ab][\da-f]){3}/gi;

/** Parses a query. A `%` that does not begin a UTF-8 escape stays as text, and the escapes around it are decoded. */
export function parseQuery(query: string): object {
  const decode = (text: string): string =>
    text.replace(CHARACTER, (escapes) => (hasMalformedEscape(escapes) ? escapes : decodeURIComponent(escapes)));
  return parse(query, '&', '=', { maxKeys: 0, decodeURIComponent: decode });
}

/** Parses a form in UTF-8. Returns undefined if it has a malformed escape. */
export function parseForm(text: string): object | undefined {
  return hasMalformedEscape(text) ? undefined : withoutProtoField(parse(text, '&', '=', { maxKeys: 0 }));
}

/** Parses a form whose escapes are bytes in another charset. `text` has one character for each byte of the body. */
export function parseLegacyForm(text: string, decode: Decode): object | undefined {
  if (BARE_PERCENT.test(text)) return undefined;
  const toUtf8 = (part: string): string => {
    const bytes = part.replaceAll('+', ' ').replace(ESCAPE, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
    return encodeURIComponent(decode(Buffer.from(bytes, 'latin1')));
  };
  const fields = text.split('&').map((field) => /^([^=]*)(=?)(.*)$/s.exec(field)!);
  return parseForm(fields.map(([, name, equals, value]) => toUtf8(name!) + equals! + toUtf8(value!)).join('&'));
}

export function hasMalformedEscape(text: string): boolean {
  if (!text.includes('%')) return false;
  try {
    decodeURIComponent(text);
    return false;
  } catch {
    return true;
  }
}

export function hasTooManyFields(text: string, fields: number): boolean {
  if (text.length < fields) return false;
  let count = 1;
  for (let at = text.indexOf('&'); at !== -1 && count <= fields; at = text.indexOf('&', at + 1)) count++;
  return count > fields;
}

/** Removes a field named `__proto__`. Copied to another object, it would replace that object's prototype. */
export function withoutProtoField<Fields extends object>(fields: Fields): Fields {
  if (Object.hasOwn(fields, '__proto__')) Reflect.deleteProperty(fields, '__proto__');
  return fields;
}
