import { TemplateSyntaxError, unclosedTagError } from './parse-template.ts';
import { CLOSER_OF, type CodeToken, endsBeforeBody, isCloser, type TokenizedTag } from './tag-tokens.ts';

interface BracketPair {
  readonly opener: CodeToken;
  readonly closer: CodeToken;
}

/**
 * Finds the cause of a syntax error that the JavaScript engine notices too late: a tag, a string or a bracket that is
 * not closed. Call it only for a template that does not compile, because it uses heuristics.
 */
export function findUnclosed(tags: readonly TokenizedTag[], text: string): TemplateSyntaxError | undefined {
  const inTag = tags.map(findUnclosedInTag).find((error) => error !== undefined);
  return inTag ?? new BracketCheck(tags, text).findError();
}

function findUnclosedInTag({ tokens, line }: TokenizedTag): TemplateSyntaxError | undefined {
  const string = tokens.find(({ type, closed }) => type === 'StringLiteral' && !closed);
  const code = tokens.filter(({ type }) => !/String|Template/.test(type)).map(({ value }) => value);
  // Eta has read on to the "%>" of a later tag, so the code contains that tag's "<%", or at least some HTML.
  const hasMarkup = /<%|<\/[a-z][\w-]*>/.test(code.join(''));
  if (string && (!hasMarkup || string.value.includes('%>')) && !isAfterMarkup(string, tokens))
    return new TemplateSyntaxError('unclosed string', string.line);
  return hasMarkup || string ? unclosedTagError(line) : undefined;
}

/** Whether an HTML tag such as `<p>` comes before a token. */
function isAfterMarkup(token: CodeToken, tokens: readonly CodeToken[]): boolean {
  const before = tokens.slice(0, tokens.indexOf(token)).filter(({ type }) => !/String|Template/.test(type));
  return /<\/?[a-z][\w-]*>/.test(before.map(({ value }) => value).join(''));
}

/** Matches the brackets of all tags. If one is missing or extra, the template's indentation shows which. */
class BracketCheck {
  readonly #tags: readonly TokenizedTag[];
  readonly #tokens: readonly CodeToken[];
  readonly #lines: readonly string[];
  /** The pairs that are matched so far, in the order in which they were closed. */
  readonly #pairs: BracketPair[] = [];

  constructor(tags: readonly TokenizedTag[], text: string) {
    this.#tags = tags;
    this.#tokens = tags.flatMap(({ tokens }) => tokens);
    this.#lines = text.split('\n');
  }

  findError(): TemplateSyntaxError | undefined {
    const open: CodeToken[] = [];
    for (const token of this.#tokens) {
      if (CLOSER_OF.has(token.value)) open.push(token);
      if (!isCloser(token)) continue;
      const opener = open.pop();
      if (opener && CLOSER_OF.get(opener.value) === token.value) this.#pairs.push({ opener, closer: token });
      else return opener && !this.#hasTooMany(token.value) ? this.#unclosed(opener, token) : this.#extra(token, opener);
    }
    return open.length > 0 ? this.#unclosed(open.at(-1)!) : undefined;
  }

  /** `opener` has no partner. The real cause may be a block inside it, which took the closer that was meant for it. */
  #unclosed(opener: CodeToken, mismatch?: CodeToken): TemplateSyntaxError {
    const inner = this.#pairsInside(opener, CLOSER_OF.get(opener.value)!);
    const { value, line } = (
      inner.find((pair) => this.#indent(pair.closer) < this.#indent(pair.opener)) ??
      inner.find((pair) => mismatch && this.#after(pair.closer) === mismatch && pair.closer.line === mismatch.line) ?? {
        opener,
      }
    ).opener;
    const hint = value === '{' ? 'End the block with "<% } %>", or with "<% }) %>" if it is a callback.' : undefined;
    return new TemplateSyntaxError(`the "${value}" on this line has no matching "${CLOSER_OF.get(value)}"`, line, hint);
  }

  /** `closer` has no partner. The real cause may be an earlier extra closer, or an `if` or a loop without its `{`. */
  #extra(closer: CodeToken, enclosing: CodeToken | undefined): TemplateSyntaxError {
    const head = this.#tags.findLast(
      (tag) =>
        endsBeforeBody(tag) && tag.line <= closer.line && tag.tokens[0]!.value + tag.tokens[1]?.value !== '}while',
    );
    if (head && closer.value === '}')
      return new TemplateSyntaxError('this tag needs a "{" at its end', head.tokens.at(-1)!.line);
    const early = this.#pairsInside(enclosing, closer.value).find(
      (pair) => this.#indent(pair.closer) > this.#indent(pair.opener) && this.#startsLine(pair.closer),
    );
    const { value, line } = early?.closer ?? closer;
    return new TemplateSyntaxError(`the "${value}" on this line closes nothing`, line);
  }

  #pairsInside(outer: CodeToken | undefined, closer: string): BracketPair[] {
    const inside = new Set(this.#tokens.slice(outer ? this.#tokens.indexOf(outer) : 0));
    return this.#pairs.filter((pair) => pair.closer.value === closer && inside.has(pair.opener));
  }

  #hasTooMany(closer: string): boolean {
    const closers = this.#tokens.filter(({ value }) => value === closer);
    return closers.length > this.#tokens.filter(({ value }) => CLOSER_OF.get(value) === closer).length;
  }

  #after(token: CodeToken): CodeToken | undefined {
    return this.#tokens[this.#tokens.indexOf(token) + 1];
  }

  #indent({ line }: CodeToken): number {
    return this.#lines[line - 1]!.search(/\S/);
  }

  #startsLine({ line }: CodeToken): boolean {
    return /^\s*(?:<%[-_]?\s*)?[)\]}]/.test(this.#lines[line - 1]!);
  }
}
