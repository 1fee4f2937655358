import type { IntlMessageFormat } from 'intl-messageformat';

export type Elements = ReturnType<IntlMessageFormat['getAst']>;
export type ValueKind = 'text' | 'number' | 'date';

/** The kind of value that each type of the parser's elements takes. The other types take none. */
const KINDS: Readonly<Record<number, ValueKind>> = {
  1: 'text',
  2: 'number',
  3: 'date',
  4: 'date',
  5: 'text',
  6: 'number',
};
const PLURAL_FORM = /^(?:zero|one|two|few|many|other|=\d+)$/;
const DATE_STYLES = ['short', 'medium', 'long', 'full'];
const STYLES: Readonly<Record<number, readonly string[]>> = {
  2: ['integer', 'percent'],
  3: DATE_STYLES,
  4: DATE_STYLES,
};

/**
 * Parses an ICU message, and throws an error that says what is wrong with it. It also refuses what is valid but would
 * print something else than its author meant.
 */
export function parseMessage(Format: typeof IntlMessageFormat, text: string, locale: string): Elements {
  const source = checkApostrophes(text);
  let elements: Elements;
  try {
    elements = new Format(source, locale, undefined, { ignoreTag: true }).getAst();
  } catch (error) {
    const { message, location } = error as Error & { location?: { start: { offset: number } } };
    const problem = /^[A-Z_]+$/.test(message) ? message.toLowerCase().replaceAll('_', ' ') : message;
    const rest = location && source.slice(location.start.offset, location.start.offset + 30);
    const cure = text.includes('{{') ? ' Write a placeholder with single braces, as {name}.' : '';
    throw new Error(`is not valid ICU syntax: ${problem}${rest ? `, at ${JSON.stringify(rest)}` : ''}.${cure}`, {
      cause: error,
    });
  }
  for (const element of allElements(elements)) checkElement(Format, element, locale);
  return elements;
}

/** Returns the names of the values that a message needs. */
export function valuesOf(elements: Elements): Map<string, ValueKind> {
  const values = new Map<string, ValueKind>();
  for (const element of allElements(elements)) {
    const kind = KINDS[element.type];
    if (kind && 'value' in element && (values.get(element.value) ?? 'text') === 'text') values.set(element.value, kind);
  }
  return values;
}

/** Returns the plural forms that the locale uses for everyday counts, and that a plural of the message lacks. */
export function missingPluralForms(elements: Elements, locale: string): string[] {
  const missing = new Set<string>();
  for (const element of allElements(elements)) {
    // A plural with only `other` is meant to read the same for every count.
    if (!('pluralType' in element) || Object.keys(element.options).length === 1) continue;
    const rules = new Intl.PluralRules(locale, { type: element.pluralType });
    for (let count = 0; count <= 120; count++) {
      const form = rules.select(count);
      if (!(form in element.options) && !(`=${count + element.offset}` in element.options)) missing.add(form);
    }
  }
  return [...missing];
}

function allElements(elements: Elements): Elements {
  return elements.flatMap((element) => [
    element,
    ...('options' in element ? Object.values(element.options).flatMap(({ value }) => allElements(value)) : []),
  ]);
}

/**
 * In ICU, an apostrophe before a brace starts quoted text, so `l'{name}` would print "l{name}". Only the special
 * characters themselves may be quoted. The parser also starts a quote before `<` and `>`, which ICU does not.
 */
function checkApostrophes(text: string): string {
  const hasPlural = /,\s*(?:plural|selectordinal)\s*,/.test(text);
  return text.replaceAll(/''|'[{}#]+'|'[{}#<>]/g, (found) => {
    if (found.endsWith("'") || (found === "'#" && !hasPlural)) return found;
    if (found === "'<" || found === "'>") return `'${found}`;
    throw new Error(
      `has an apostrophe before "${found[1]}", which turns the rest into plain text. Write ’ or '' for an apostrophe, and '{' for a brace.`,
    );
  });
}

function checkElement(Format: typeof IntlMessageFormat, element: Elements[number], locale: string): void {
  if ('pluralType' in element) {
    const unknown = Object.keys(element.options).find((form) => !PLURAL_FORM.test(form));
    if (unknown)
      throw new Error(`has the plural form "${unknown}". The forms are zero, one, two, few, many, other and =N.`);
  }
  const styles = STYLES[element.type];
  const style = 'style' in element ? element.style : undefined;
  if (styles === undefined || !style) return;
  if (typeof style === 'string') {
    if (styles.includes(style)) return;
    const example = styles === DATE_STYLES ? '::yMMMd' : '::currency/EUR';
    throw new Error(`has the unknown style "${style}". Use ${styles.join(', ')}, or a skeleton such as ${example}.`);
  }
  if (!('tokens' in style)) return;
  for (const { stem, options } of style.tokens) {
    // The parser passes over a word that it does not know, which then gives no options.
    const [alone] = new Format(`{n, number, ::${[stem, ...options].join('/')}}`, locale).getAst();
    if (Object.keys((alone as { style: typeof style }).style.parsedOptions).length === 0)
      throw new Error(`has the unknown number format "${stem}". Write it like ::currency/EUR, ::percent or ::.00.`);
  }
  try {
    new Intl.NumberFormat(locale, style.parsedOptions as Intl.NumberFormatOptions).format(1);
  } catch (error) {
    throw new Error(`has a number format that does not work: ${(error as Error).message}`, { cause: error });
  }
}
