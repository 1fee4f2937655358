import { didYouMean } from '../../conventions/index.ts';
import { BelfryError } from '../../index.ts';

const TYPES = [
  'text',
  'email',
  'password',
  'search',
  'tel',
  'url',
  'number',
  'range',
  'color',
  'date',
  'time',
  'datetime-local',
  'month',
  'week',
  'file',
  'hidden',
  'textarea',
  'select',
  'checkbox',
  'radio',
] as const;

const ATTRIBUTES = [
  'accept',
  'accesskey',
  'autocapitalize',
  'autocomplete',
  'autocorrect',
  'autofocus',
  'capture',
  'class',
  'cols',
  'dir',
  'dirname',
  'disabled',
  'enterkeyhint',
  'form',
  'inputmode',
  'lang',
  'list',
  'max',
  'maxlength',
  'min',
  'minlength',
  'multiple',
  'pattern',
  'placeholder',
  'readonly',
  'required',
  'role',
  'rows',
  'size',
  'spellcheck',
  'step',
  'style',
  'tabindex',
  'title',
  'wrap',
] as const;

const OWN_OPTIONS = ['type', 'label', 'hint', 'options', 'value', 'id'];

/** Such as `data-id`, `aria-label` and `hx-on:change`. */
const DASHED_ATTRIBUTE = /^[a-z][\w:.]*-[\w:.-]+$/i;

export type AttributeValue = string | number | boolean | null | undefined;
type OptionValue = string | number | bigint | boolean;

/** The choices of a field: values that are their own labels, labels by value, or objects. */
export type Choices =
  | readonly (OptionValue | { value: OptionValue; label: string | number; disabled?: boolean })[]
  | ReadonlyMap<OptionValue, string>
  | Readonly<Record<string, string>>;

/** The third argument of the helper `field`. Any key that is not described here is an HTML attribute of the control. */
export interface FieldOptions extends Partial<Record<(typeof ATTRIBUTES)[number], AttributeValue>> {
  /** The default is `text`. It is `select` with `options`, `textarea` with `rows`, and `password` for such a name. */
  type?: (typeof TYPES)[number];
  /** The default is the name in words: `dueDate` becomes "Due date". */
  label?: string;
  hint?: string | undefined;
  options?: Choices;
  /** The value for a blank form that has none. For a single checkbox, the value that it sends. */
  value?: OptionValue | readonly OptionValue[] | null | undefined;
  /** The default is the name. Set it if two forms on one page have a field of the same name. */
  id?: string;
  [attribute: `${string}-${string}`]: AttributeValue;
}

export function fieldError(name: unknown, problem: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_FIELD', `The field ${JSON.stringify(name)} ${problem}.`, { hint });
}

/** Throws for a key or a type that is probably a typo, because a browser would ignore it. */
export function checkOptions(name: string, given: FieldOptions): void {
  if (typeof given !== 'object' || given === null || Array.isArray(given))
    throw fieldError(name, 'has a third argument that is not an object', "Write the label as { label: 'Text' }.");
  const known: readonly string[] = [...OWN_OPTIONS, ...ATTRIBUTES];
  for (const key of Object.keys(given)) {
    if (!known.includes(key) && !DASHED_ATTRIBUTE.test(key))
      throw fieldError(name, `has the unknown option ${JSON.stringify(key)}`, didYouMean(key, known));
  }
  const { type, options } = given;
  if (type !== undefined && !TYPES.includes(type))
    throw fieldError(name, `has the unknown type ${JSON.stringify(type)}`, didYouMean(String(type), TYPES));
  const needsOptions = type === 'select' || type === 'radio' || 'options' in given;
  if (needsOptions && (typeof options !== 'object' || options === null || options instanceof Promise))
    throw fieldError(name, 'needs "options"', "Pass a list of values, or labels by value, such as { open: 'Open' }.");
  if (needsOptions && ![undefined, 'select', 'radio', 'checkbox'].includes(type))
    throw fieldError(name, `has "options", but its type is "${type}"`, 'Use the type select, radio or checkbox.');
}
