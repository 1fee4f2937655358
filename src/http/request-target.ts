import { HttpError } from './http-error.ts';
import type { Limits } from './limits.ts';
import { hasMalformedEscape, hasTooManyFields } from './url-encoded.ts';

const ABSOLUTE_FORM = /^https?:\/\/[^/?#]*/i;
const ESCAPE = /%[\da-f]{2}/gi;
const UNRESERVED = /[\w.~-]/;

/** Returns the normalized path of a request target: `%67` becomes `g`, and other escapes get upper-case digits. */
export function pathOf(target: string): string {
  const local = target.charCodeAt(0) === 0x2f ? target : target.replace(ABSOLUTE_FORM, '');
  let hasEscapes = false;
  let end = 0;
  for (; end < local.length; end++) {
    const code = local.charCodeAt(end);
    if (code === 0x3f || code === 0x23) break;
    if (code === 0x25) hasEscapes = true;
  }
  const path = end === local.length ? local : local.slice(0, end);
  return (hasEscapes ? path.replace(ESCAPE, normalizeEscape) : path) || '/';
}

function normalizeEscape(escape: string): string {
  const character = String.fromCharCode(Number.parseInt(escape.slice(1), 16));
  return UNRESERVED.test(character) ? character : escape.toUpperCase();
}

/** Returns the 4xx error for an invalid request target, or undefined for a valid one. */
export function validateTarget(target: string, limits: Limits): HttpError | undefined {
  if (target.length > limits.urlBytes) return new HttpError(414, `The URL is longer than ${limits.urlBytes} bytes.`);
  if (target.includes('%') && hasMalformedEscape(target.split('?', 1)[0]!))
    return new HttpError(400, 'The URL has a malformed escape.');
  if (hasTooManyFields(target, limits.fields))
    return new HttpError(400, `The query has more than ${limits.fields} fields.`);
  return undefined;
}

/** Returns the query of a request target if it has a malformed escape. Fastify leaves such a field entirely undecoded. */
export function malformedQueryOf(target: string): string | undefined {
  if (!target.includes('%')) return undefined;
  const start = target.indexOf('?');
  const query = start === -1 ? '' : target.slice(start + 1);
  return hasMalformedEscape(query) ? query : undefined;
}
