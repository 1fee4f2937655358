/** Markup that is safe to print as it is. */
export class Markup {
  readonly #text: string;

  constructor(text: string) {
    this.#text = text;
  }

  toString(): string {
    return this.#text;
  }
}

export type Content = Markup | string | number | false | undefined | readonly Content[];

/** A template tag that escapes every value except `Markup`. `false` and `undefined` print nothing. */
export function html(strings: TemplateStringsArray, ...values: Content[]): Markup {
  return new Markup(strings.map((text, index) => text + printed(values[index])).join(''));
}

function printed(content: Content): string {
  if (content === undefined || content === false) return '';
  if (content instanceof Markup) return String(content);
  if (typeof content === 'object') return content.map(printed).join('');
  return String(content).replaceAll(/["&'<>]/g, (character) => `&#${character.charCodeAt(0)};`);
}
