import { z } from 'zod';

/**
 * A row's id in a URL or a form. Only plain digits without leading zeros are valid, and the value fits the database's
 * `integer`.
 */
export const Id = z
  .string()
  .regex(/^[1-9]\d{0,8}$/, 'This is not an id.')
  .transform(Number);

export const IdParams = z.object({ id: Id });

/** An invalid `?page=` means page 1. */
export const PageQuery = z.object({ page: Id.catch(1) });

/** A whole number from a form, written in digits alone. `z.coerce.number()` would also accept `1e3` and `0x10`. */
export function wholeNumber(min: number, max: number) {
  const message = `Enter a whole number from ${min} to ${max}.`;
  return z
    .string(message)
    .trim()
    .regex(/^\d+$/, message)
    .transform(Number)
    .pipe(z.int(message).min(min, message).max(max, message));
}

/** Text that may have several lines. Browsers send each break as CR LF. */
export function longText(max: number) {
  return z
    .string()
    .overwrite((text) => text.replaceAll(/\r\n?/g, '\n'))
    .trim()
    .max(max, `Use at most ${max} characters.`);
}
