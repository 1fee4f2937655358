import type { GeneratedTypes } from '../../index.ts';
import { memberName } from './field-names.ts';
import type { Problem } from './validate.ts';

/** The second argument of `Input.form`. */
export interface FormOptions {
  /** The record that is being edited, or other `values` for the blank form. Pass it for the submission too. */
  initial?: object;
  /** More fields to leave out of `values`. Fields whose names suggest a password are always left out. */
  secret?: readonly string[];
  /** Fields to keep in `values` although their names suggest a password, such as `boarding_pass`. */
  notSecret?: readonly string[];
}

/** The text of each field, by its name in the form. */
export type FormValues = Readonly<Record<string, string | readonly string[] | undefined>>;

/**
 * The names of a schema's fields, given its input type. A field that is a list or an object also has nested names.
 * Without generated types, any name is allowed.
 */
export type FieldNames<Input> = [keyof GeneratedTypes] extends [never]
  ? string
  : Input extends object
    ? { [Key in keyof Input & string]: Key | NestedNames<Key, Input[Key]> }[keyof Input & string]
    : string;

type NestedNames<Key extends string, Value> = [Value] extends [string | number | boolean | null | undefined]
  ? never
  : `${Key}[${string}` | `${Key}.${string}`;

type FormFields<Field extends string, Value> = { readonly [Name in Field]?: Value };

type Messages<Field extends string> = string extends Field
  ? Readonly<Record<string, string>>
  : FormFields<Field, string>;

interface FormState<Field extends string = string> {
  /** False for the blank form of a GET. */
  readonly submitted: boolean;
  /** The text to put back in the fields. It never holds a password, a file or `_csrf`. */
  readonly values: FormFields<Field, FormValues[string]>;
  /** The first error of each field. A nested one is under `user.name`, `user[name]` and `user`. */
  readonly errors: FormFields<Field, string | undefined>;
  /** The first error that belongs to no field. */
  readonly error: string | undefined;
  /**
   * Returns the form with errors that the schema cannot find. Pass messages by field name, or one message for the whole
   * form. It sets the response status, which is 422 by default. For a JSON client, it throws an `HttpError` that is
   * sent as problem details.
   */
  reject(errors: string | Messages<Field>, status?: number): Form<never, Field>;
}

/** A form to pass to a template. If `valid` is true, `data` is the schema's output. `Field` names its fields. */
export type Form<Data, Field extends string = string> = FormState<Field> &
  ({ readonly valid: true; readonly data: Data } | { readonly valid: false; readonly data: undefined });

export function errorsByField(problems: readonly Problem[]): Pick<FormState, 'errors' | 'error'> {
  const errors = Object.create(null) as Record<string, string>;
  for (const { field, message } of problems) if (field !== '') errors[field] ??= message;
  for (const { field, message } of problems) if (field !== '') errors[field.split('.', 1)[0]!] ??= message;
  // A template can use a field's name for both `values` and `errors`. Listing the errors shows each one only once.
  for (const [field, value] of Object.entries(errors)) {
    const name = field.split('.').reduce(memberName, '');
    if (!(name in errors)) Object.defineProperty(errors, name, { value });
  }
  return { errors, error: problems.find(({ field }) => field === '')?.message };
}
