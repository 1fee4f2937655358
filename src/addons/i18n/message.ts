import type { Formatters, IntlMessageFormat } from 'intl-messageformat';
import { type DateValue, type Formats, isDate, isNumeric, type Numeric, valueError } from './formats.ts';
import { type Elements, parseMessage, type ValueKind, valuesOf } from './message-syntax.ts';

/** A message as a catalogue has it. */
export interface MessageSource {
  readonly key: string;
  readonly text: string;
  readonly locale: string;
  readonly file: string;
}

/** One parsed message of a catalogue. */
export class Message {
  readonly source: MessageSource;
  readonly elements: Elements;
  readonly values: ReadonlyMap<string, ValueKind>;
  readonly #Format: typeof IntlMessageFormat;
  readonly #formatters = new Map<Formats, IntlMessageFormat>();

  constructor(Format: typeof IntlMessageFormat, source: MessageSource) {
    this.#Format = Format;
    this.source = source;
    this.elements = parseMessage(Format, source.text, source.locale);
    this.values = valuesOf(this.elements);
  }

  /** Fills in the values. `escape` is applied to each text value, and not to the message. */
  format(formats: Formats, given: object | undefined, escape?: (text: string) => string): string {
    const values = Object.create(null) as Record<string, Numeric | DateValue>;
    for (const [name, kind] of this.values) {
      const value = this.#checked(name, kind, (given as Record<string, unknown> | undefined)?.[name]);
      values[name] = escape && typeof value === 'string' ? escape(value) : value;
    }
    let formatter = this.#formatters.get(formats);
    if (formatter === undefined) this.#formatters.set(formats, (formatter = this.#createFormatter(formats)));
    const result = formatter.format(values);
    return Array.isArray(result) ? result.join('') : String(result);
  }

  #checked(name: string, kind: ValueKind, value: unknown): Numeric | DateValue {
    const refuse = (problem: string, hint?: string): never => {
      throw valueError(`The message "${this.source.key}" in ${this.source.file} needs ${problem}.`, hint);
    };
    if (value === undefined) return refuse(`the value "${name}"`, `Pass it as t('${this.source.key}', { ${name} }).`);
    if (value instanceof Promise) return refuse(`a value for "${name}", but got a promise`, 'Write "await" before it.');
    if (kind === 'number') return isNumeric(value) ? value : refuse(`a number for "${name}"`);
    if (kind === 'date') return isDate(value) ? value : refuse(`a date for "${name}"`);
    // oxlint-disable-next-line no-base-to-string -- it is printed as a template would print it
    return String(value ?? '');
  }

  /** Numbers and dates follow the reader's locale. Plural forms follow the language that the message is written in. */
  #createFormatter(formats: Formats): IntlMessageFormat {
    const isSameLanguage = formats.locale.split('-', 1)[0] === this.source.locale.split('-', 1)[0];
    const plurals: Partial<Record<Intl.PluralRuleType, Intl.PluralRules>> = {};
    const formatters = {
      getNumberFormat: (_: unknown, options?: Intl.NumberFormatOptions) => ({
        format: (value: Numeric) => formats.number(value, options),
      }),
      getDateTimeFormat: (_: unknown, options?: Intl.DateTimeFormatOptions) => ({
        format: (value: DateValue) => formats.date(value, options),
      }),
      getPluralRules: (_: unknown, { type = 'cardinal' }: Intl.PluralRulesOptions = {}) =>
        (plurals[type] ??= new Intl.PluralRules(isSameLanguage ? formats.locale : this.source.locale, { type })),
    };
    return new this.#Format(this.elements, formats.locale, undefined, {
      formatters: formatters as unknown as Formatters,
    });
  }
}
