/** A range of source text. `end` is exclusive. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Matches a comment, a string, a template literal without nested templates, or a regular expression literal. */
const COMMENT_OR_LITERAL =
  /\/\/.*|\/\*[^]*?\*\/|'(?:\\[^]|[^'\\\n])*'|"(?:\\[^]|[^"\\\n])*"|`(?:\\[^]|\$\{[^`{}]*\}|\$(?!\{)|[^`\\$])*`|(?<=(?:[(,=:[!&|?{;>]|\breturn)\s*)\/(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\[\n])+\//g;
const CLOSERS: Readonly<Record<string, string>> = { '(': ')', '[': ']', '{': '}' };

/** Finds the brackets and commas of a script. That is enough structure to add an item to a literal. */
export class SourceOutline {
  readonly text: string;
  /** A copy of `text` with the same offsets, in which comments are replaced by spaces and strings by `#`. */
  readonly code: string;
  readonly #closers = new Map<number, number>();

  /** Returns `undefined` if the script has syntax that this class cannot parse reliably. */
  static of(text: string): SourceOutline | undefined {
    const outline = new SourceOutline(text);
    return outline.#pairBrackets() && !/['"`]/.test(outline.code) ? outline : undefined;
  }

  private constructor(text: string) {
    this.text = text;
    this.code = text.replaceAll(COMMENT_OR_LITERAL, (token) =>
      token.replaceAll(/[^\r\n]/g, /^\/[/*]/.test(token) ? ' ' : '#'),
    );
  }

  /** Returns the offset of the bracket that closes the one at `open`. */
  closingBracketOf(open: number): number {
    return this.#closers.get(open)!;
  }

  /**
   * Returns the items of the array or object that starts at `open`, without the whitespace and comments around them.
   */
  itemsOf(open: number): Span[] {
    const items: Span[] = [];
    const close = this.closingBracketOf(open);
    for (let start = open + 1, at = start; at <= close; at++) {
      if (at < close && this.code[at] !== ',') {
        at = this.#closers.get(at) ?? at;
        continue;
      }
      const item = this.code.slice(start, at);
      if (item.trim() !== '') items.push({ start: at - item.trimStart().length, end: start + item.trimEnd().length });
      start = at + 1;
    }
    return items;
  }

  #pairBrackets(): boolean {
    const opened: number[] = [];
    for (const { 0: bracket, index } of this.code.matchAll(/[()[\]{}]/g)) {
      if (bracket in CLOSERS) {
        opened.push(index);
        continue;
      }
      const open = opened.pop();
      if (open === undefined || CLOSERS[this.code[open]!] !== bracket) return false;
      this.#closers.set(open, index);
    }
    return opened.length === 0;
  }
}
