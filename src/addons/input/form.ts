import type { Problem } from './validate.ts';

/** The second argument of `Input.form`. */
export interface FormOptions {
  /** The `values` of the blank form, such as the record that is being edited. */
  initial?: object;
  /** More fields to leave out of `values`. Fields whose names suggest a password are always left out. */
  secret?: readonly string[];
}

interface FormState {
  /** False for the blank form of a GET. */
  readonly submitted: boolean;
  /** The text to put back in the fields. It never holds a password, a file or `_csrf`. */
  readonly values: Readonly<Record<string, string | readonly string[] | undefined>>;
  /** The first error of each field. A nested one is under its path, such as `tags.0`, and under `tags` too. */
  readonly errors: Readonly<Record<string, string | undefined>>;
  /** The first error that belongs to no field. */
  readonly error: string | undefined;
  /**
   * Returns the form with errors that the schema cannot find. Pass messages by field name, or one message for the whole
   * form. It sets the response status, which is 422 by default. For a JSON client, it throws an `HttpError` that is
   * sent as problem details.
   */
  reject(errors: string | Readonly<Record<string, string>>, status?: number): Form<never>;
}

/** A form to pass to a template. If `valid` is true, `data` is the schema's output. */
export type Form<Data> = FormState &
  ({ readonly valid: true; readonly data: Data } | { readonly valid: false; readonly data: undefined });

const SECRET_NAME = /pass(word|wd|phrase|code)|(^|[^a-z])pass($|[^a-z])|pwd|secret|^_csrf$/i;

export function formValues(fields: unknown, secret: readonly string[] = []): FormState['values'] {
  const values = Object.create(null) as Record<string, string | string[]>;
  if (typeof fields !== 'object' || fields === null || Array.isArray(fields)) return values;
  for (const [name, value] of Object.entries(fields)) {
    if (SECRET_NAME.test(name) || secret.includes(name)) continue;
    if (Array.isArray(value)) values[name] = value.filter(isPrintable).map(asText);
    else if (isPrintable(value)) values[name] = asText(value);
  }
  return values;
}

export function errorsByField(problems: readonly Problem[]): Pick<FormState, 'errors' | 'error'> {
  const errors = Object.create(null) as Record<string, string>;
  for (const { field, message } of problems) if (field !== '') errors[field] ??= message;
  for (const { field, message } of problems) if (field !== '') errors[field.split('.', 1)[0]!] ??= message;
  return { errors, error: problems.find(({ field }) => field === '')?.message };
}

function isPrintable(value: unknown): boolean {
  return ['string', 'number', 'bigint', 'boolean'].includes(typeof value);
}

function asText(value: unknown): string {
  return String(value).replaceAll('\0', '');
}
