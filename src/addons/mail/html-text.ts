import { decodeReferences } from './character-references.ts';

/** A comment, a declaration, an element that is not shown, or a tag. Each may be cut off, so no search is repeated. */
const MARKUP =
  /<!--.*?(?:-->|$)|<[!?][^>]*>?|<(script|style|title)(?=[\s>]).*?(?:<\/\1\s*>|$)|<(\/?[a-z][^\s/>]*)((?:=\s*"[^"]*"|=\s*'[^']*'|[^>])*)>?/gis;
const ATTRIBUTE = /([^\s=/]+)(?:\s*=\s*(?:"([^"]*)"|'([^']*)'|(\S*)))?/g;
const PARAGRAPH = /^\/?(?:p|h[1-6]|ul|ol|dl|table|blockquote|pre|hr)$/;
const LINE = /^\/?(?:div|li|dt|dd|tr|caption|section|article|aside|header|footer|main|nav|address|figure|center)$/;

/** Returns the text part for a mail that has only HTML. It keeps paragraphs, lists, and the addresses of links. */
export function textOfHtml(html: string): string {
  const writer = new TextWriter();
  let position = 0;
  for (const { 0: whole, 2: tag, 3: attributes, index } of html.matchAll(MARKUP)) {
    writer.text(html.slice(position, index));
    if (tag !== undefined) writer.tag(tag.toLowerCase(), attributes!);
    position = index + whole.length;
  }
  writer.text(html.slice(position));
  return writer.parts.join('');
}

class TextWriter {
  readonly parts: string[] = [];
  /** For each open list, the number of its last item, or `undefined` if it has bullets. */
  readonly #lists: (number | undefined)[] = [];
  /** The white space and the list marker that are written only if more text follows. */
  #gap = '';
  #marker = '';
  #link: { href: string; start: number } | undefined;
  #isPreformatted = false;

  text(source: string): void {
    if (this.#isPreformatted) return this.#write(decodeReferences(source));
    for (const [index, word] of source.split(/[ \t\r\n\f]+/).entries()) {
      if (index > 0) this.#gap ||= ' ';
      this.#write(decodeReferences(word));
    }
  }

  tag(name: string, attributes: string): void {
    if (PARAGRAPH.test(name)) this.#gap = '\n\n';
    else if (LINE.test(name) && !this.#gap.includes('\n')) this.#gap = '\n';
    else if (name === 'br') this.#gap = this.#gap.includes('\n') ? '\n\n' : '\n';
    else if (name === 'td' || name === 'th') this.#gap ||= ' ';

    if (name === 'pre' || name === '/pre') this.#isPreformatted = name === 'pre';
    else if (name === 'ul' || name === 'ol') this.#lists.push(name === 'ol' ? 0 : undefined);
    else if (name === '/ul' || name === '/ol') this.#lists.pop();
    else if (name === 'li') this.#startItem();
    else if (name === 'img') this.text(attributeOf(attributes, 'alt'));
    else if (name === 'a')
      this.#link = { href: decodeReferences(attributeOf(attributes, 'href')).trim(), start: this.parts.length };
    else if (name === '/a') this.#endLink();
  }

  #startItem(): void {
    const last = this.#lists.at(-1);
    if (last !== undefined) this.#lists.splice(-1, 1, last + 1);
    this.#marker = last === undefined ? '- ' : `${last + 1}. `;
  }

  #endLink(): void {
    const { href = '', start } = this.#link ?? {};
    this.#link = undefined;
    const address = href.replace(/^(?:mailto|tel):/i, '');
    if (address === '' || address.startsWith('#') || this.parts.slice(start).join('').trim() === address) return;
    this.#gap ||= ' ';
    // In angle brackets, mail programs do not take the following punctuation for a part of the address.
    this.#write(`<${address}>`);
  }

  #write(text: string): void {
    if (text === '') return;
    this.parts.push((this.parts.length > 0 ? this.#gap : '') + this.#marker + text);
    this.#gap = this.#marker = '';
  }
}

function attributeOf(attributes: string, wanted: string): string {
  for (const [, name, double, single, bare] of attributes.matchAll(ATTRIBUTE))
    if (name!.toLowerCase() === wanted) return double ?? single ?? bare ?? '';
  return '';
}
