import { duplicateKeyError, lineAt, syntaxError } from './messages.ts';

const SPACE = /[ \t\n]*/y;
// oxlint-disable-next-line no-control-regex -- JSON forbids these characters in a string.
const STRING = /"[^"\\\u0000-\u001f]*(?:\\(?:["\\/bfnrt]|u[\da-fA-F]{4})[^"\\\u0000-\u001f]*)*"/y;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const MAX_DEPTH = 1000;

/**
 * Parses JSON text, and returns `undefined` for an empty file. `JSON.parse` alone reports no line number and accepts
 * duplicate keys.
 */
export function parseJson(text: string, file: string): unknown {
  if (text.trim() === '') return undefined;
  new JsonValidator(text, file).document();
  return JSON.parse(text);
}

class JsonValidator {
  readonly #text: string;
  readonly #file: string;
  #at = 0;

  constructor(text: string, file: string) {
    this.#text = text;
    this.#file = file;
  }

  document(): void {
    this.#value(0);
    this.#match(SPACE);
    if (this.#at < this.#text.length) this.#fail('the end of the file');
  }

  #value(depth: number): void {
    if (depth > MAX_DEPTH) this.#fail(`at most ${MAX_DEPTH} levels of nesting`);
    if (this.#take('{')) {
      const keys = new Map<string, number>();
      this.#itemsUntil('}', () => {
        this.#key(keys);
        this.#value(depth + 1);
      });
    } else if (this.#take('[')) {
      this.#itemsUntil(']', () => this.#value(depth + 1));
    } else if (!this.#match(STRING) && !this.#match(LITERAL)) {
      this.#fail('a value');
    }
  }

  #itemsUntil(close: string, item: () => void): void {
    if (this.#take(close)) return;
    for (;;) {
      item();
      if (this.#take(close)) return;
      const comma = this.#at;
      if (!this.#take(',')) this.#fail(`"," or "${close}"`);
      if (this.#take(close)) {
        throw syntaxError(this.#file, lineAt(this.#text, comma), `JSON allows no comma before "${close}"`);
      }
    }
  }

  #key(seen: Map<string, number>): void {
    this.#match(SPACE);
    const key = JSON.parse(this.#match(STRING) ?? this.#fail('a key in double quotes')) as string;
    const first = seen.get(key);
    if (first !== undefined) {
      throw duplicateKeyError(this.#file, lineAt(this.#text, this.#at), key, lineAt(this.#text, first));
    }
    seen.set(key, this.#at);
    if (!this.#take(':')) this.#fail('":"');
  }

  #take(character: string): boolean {
    this.#match(SPACE);
    if (this.#text[this.#at] !== character) return false;
    this.#at++;
    return true;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const found = pattern.exec(this.#text)?.[0];
    this.#at += found?.length ?? 0;
    return found;
  }

  #fail(expected: string): never {
    const line = lineAt(this.#text, Math.min(this.#at, this.#text.trimEnd().length));
    throw syntaxError(this.#file, line, `expected ${expected}`, hintFor(this.#text[this.#at], expected));
  }
}

function hintFor(found: string | undefined, expected: string): string | undefined {
  if (found === undefined) return 'The file ends too early.';
  if (found === '/' || found === '#') return 'JSON has no comments. YAML and TypeScript config files do.';
  if ("'“”‘’".includes(found)) return 'JSON needs straight double quotes.';
  if (/\s/.test(found)) return 'There is a special space here, such as a no-break space. Type an ordinary one.';
  if (found !== '"') return undefined;
  return expected.startsWith('a ')
    ? 'End the string on the same line, and write a backslash as \\\\ and a tab as \\t.'
    : 'Is it missing just before this string?';
}
