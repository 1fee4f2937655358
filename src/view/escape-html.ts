import { BelfryError } from '../errors/index.ts';

const SPECIAL = /["&'<>]/;

/** Converts a value to the text that a template prints. `null` and `undefined` print as an empty string. */
export function printable(value: unknown): string {
  if (typeof value === 'string') return value;
  if (value === undefined || value === null) return '';
  if (value instanceof Promise) {
    const error = new BelfryError('BELFRY_TEMPLATE_ERROR', 'A promise cannot be printed.', {
      hint: 'Write "await" before it.',
    });
    value.catch((cause: unknown) => (error.cause = cause));
    throw error;
  }
  // oxlint-disable-next-line no-base-to-string -- a template may print whatever it likes
  return String(value);
}

/**
 * Escapes a value for HTML text and quoted attributes. It makes one pass with no callback, because escaping is most of
 * a page's rendering time.
 */
export function escapeHtml(value: unknown): string {
  if (typeof value === 'number') return String(value);
  const text = printable(value);
  const first = text.search(SPECIAL);
  if (first === -1) return text;
  let escaped = '';
  let copied = 0;
  for (let at = first; at < text.length; at++) {
    const entity = entityFor(text.charCodeAt(at));
    if (entity === undefined) continue;
    escaped += text.slice(copied, at) + entity;
    copied = at + 1;
  }
  return escaped + text.slice(copied);
}

function entityFor(code: number): string | undefined {
  switch (code) {
    case 0x22:
      return '&quot;';
    case 0x26:
      return '&amp;';
    case 0x27:
      return '&#39;';
    case 0x3c:
      return '&lt;';
    case 0x3e:
      return '&gt;';
    default:
      return undefined;
  }
}
