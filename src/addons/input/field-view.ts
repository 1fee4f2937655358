import { escapeText } from '../../conventions/index.ts';
import { keysOf } from './field-names.ts';
import type { Form } from './form.ts';
import { type AttributeValue, type Choices, fieldError, type FieldOptions } from './field-options.ts';

type Attributes = Record<string, AttributeValue>;

interface Choice {
  readonly value: string;
  readonly label: string;
  readonly disabled?: boolean | undefined;
}

/** The template for a field, and its variables. Each `attributes` is escaped HTML that starts with a space. */
export interface FieldView {
  readonly template: string;
  readonly variables: object;
}

const PASSWORD = /password[_-]?(?:confirm(?:ation)?|repeat)?\]?$/i;
/** What a hidden field before a checkbox may send for "not ticked". */
const UNTICKED = /^(?:|0|false|off|no|n|disabled)$/i;

/** Works out everything that the template of one field prints. */
export function describeField(form: Form<unknown>, name: string, given: FieldOptions & { label: string }): FieldView {
  const { label, hint, options, value, type = defaultType(name, given), id = idOf(name), ...own } = given;
  const key = name.replace(/\[\]$/, '');
  const error = form.errors[key];
  const kept = form.values[key] ?? (form.submitted ? undefined : value);
  const values = [kept ?? []].flat().map(String);
  const help = [own['aria-describedby'], (error || hint) && `${id}-help`].filter(Boolean).join(' ');
  const aria = { 'aria-invalid': error ? 'true' : own['aria-invalid'], 'aria-describedby': help || undefined };
  const control = { id, name, ...own, ...aria };
  const view = (template: string, attributes: Attributes, more?: object): FieldView => ({
    template: `belfry/form/${template}`,
    variables: {
      id,
      name,
      type,
      label,
      hint,
      error,
      required: isSet(own.required),
      attributes: html(attributes),
      ...more,
    },
  });

  if (type === 'select') {
    const choices = choicesOf(name, options!);
    const hasSelection = choices.some((choice) => values.includes(choice.value));
    // Without a blank option, the browser would select the first one, and the user could not clear the field.
    const needsBlank = !isSet(own.multiple) && !(isSet(own.required) && hasSelection);
    if (needsBlank && !choices.some((choice) => choice.value === ''))
      choices.unshift({ value: '', label: String(own.placeholder ?? '') });
    const items = choices.map((choice) => ({
      ...choice,
      attributes: html({ value: choice.value, selected: values.includes(choice.value), disabled: choice.disabled }),
    }));
    return view('select', { ...control, placeholder: undefined }, { options: items });
  }
  if (options !== undefined) {
    const items = choicesOf(name, options).map((choice, index) => ({
      ...choice,
      id: `${id}-${index}`,
      attributes: html({
        type,
        id: `${id}-${index}`,
        name,
        ...own,
        value: choice.value,
        checked: values.includes(choice.value),
        disabled: choice.disabled || own.disabled,
        // On a checkbox, `required` would mean that every box must be ticked.
        required: type === 'radio' && own.required,
        'aria-invalid': type === 'checkbox' ? aria['aria-invalid'] : undefined,
      }),
    }));
    const group = type === 'radio' ? { role: 'radiogroup', ...aria } : { 'aria-describedby': aria['aria-describedby'] };
    return view('group', { id, ...group }, { options: items });
  }
  if (type === 'checkbox') {
    const sent = [form.values[key] ?? []].flat();
    const sends = value == null ? undefined : String(value);
    const checked =
      sends === undefined ? !UNTICKED.test(sent.at(-1) ?? '') : sent.includes(sends) || sent[0] === 'true';
    return view('checkbox', { type, ...control, value: sends, checked });
  }
  const text = values.at(-1);
  // A browser drops the line break that directly follows the start tag.
  if (type === 'textarea') return view('textarea', control, { text: text?.replace(/^(?=[\r\n])/, '\n') });
  if (type === 'hidden') return view('hidden', { type, id: given.id, name, ...own, value: text });
  return view('input', { type, ...control, value: text && inputValue(type, text) });
}

/** Returns the last key of a name in words: `dueDate` and `task[due_date]` become "Due date". */
export function labelOf(name: string): string {
  const words = lastKeyOf(name)
    .replaceAll(/(?<=\p{Ll})\p{Lu}(?!\p{Lu})/gu, (letter) => ` ${letter.toLowerCase()}`)
    .replaceAll(/(?<=\p{Ll})(?=\p{Lu})|[_.-]+/gu, ' ')
    .trim();
  return words.replace(/^./u, (letter) => letter.toUpperCase());
}

function lastKeyOf(name: string): string {
  return keysOf(name).findLast((key) => !/^\d*$/.test(key)) ?? name;
}

function defaultType(name: string, { options, rows }: FieldOptions): NonNullable<FieldOptions['type']> {
  if (options !== undefined) return 'select';
  if (rows != null) return 'textarea';
  return PASSWORD.test(name) ? 'password' : 'text';
}

function idOf(name: string): string {
  return keysOf(name).filter(Boolean).join('-').replaceAll(/\s/g, '-');
}

/** A browser empties a date field whose value has another format than its type, so the format is converted. */
function inputValue(type: string, text: string): string | undefined {
  if (type === 'password' || type === 'file') return undefined;
  if (type === 'date') return /^\d{4}-\d\d-\d\dT/.test(text) ? text.slice(0, 10) : text;
  const date = new Date(text);
  if (type !== 'datetime-local' || !/^\d{4}-\d\d-\d\d(?:T.*Z)?$/.test(text) || Number.isNaN(date.getTime()))
    return text;
  return new Date(date.getTime() - date.getTimezoneOffset() * 60_000).toISOString().replace(/(:00)?\.000Z$|Z$/, '');
}

function choicesOf(name: string, options: Choices): Choice[] {
  const isList = Symbol.iterator in options && !(options instanceof Map);
  const pairs = (): [unknown, unknown][] => (options instanceof Map ? [...options] : Object.entries(options));
  const items: unknown[] = isList
    ? [...(options as Iterable<unknown>)]
    : pairs().map(([value, label]) => ({ value, label }));
  return items.map((item) => {
    const { value, label, disabled } = (
      typeof item === 'object' ? { ...item } : { value: item, label: item }
    ) as Attributes;
    if ([value, label].some((each) => each === undefined || typeof each === 'object'))
      throw fieldError(name, 'has an option without a value or a label', 'Write an option as { value, label }.');
    return { value: String(value), label: String(label), disabled: Boolean(disabled) };
  });
}

function isSet(value: AttributeValue): boolean {
  return value != null && value !== false;
}

/** `true` prints the name alone and `false` nothing, except for attributes that take these two words as values. */
function html(attributes: Attributes): string {
  let text = '';
  for (const [name, value] of Object.entries(attributes)) {
    if (value == null) continue;
    if (typeof value !== 'boolean' || name === 'spellcheck' || name.startsWith('aria-'))
      text += ` ${name}="${escapeText(String(value))}"`;
    else if (value) text += ` ${name}`;
  }
  return text;
}
