import { escapeText } from '../conventions/index.ts';
import { BelfryError } from '../errors/index.ts';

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

/** Prints a value for HTML text and quoted attributes. */
export function escapeHtml(value: unknown): string {
  return typeof value === 'number' ? String(value) : escapeText(printable(value));
}
