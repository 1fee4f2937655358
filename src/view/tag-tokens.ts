import jsTokens from 'js-tokens';
import { countLineEnds, type Tag } from './parse-template.ts';

/** A JavaScript token in a tag. */
export interface CodeToken {
  readonly type: string;
  readonly value: string;
  /** False for a string, a comment or a regular expression that has no end. */
  readonly closed: boolean;
  /** Its index in the tag's code. */
  readonly index: number;
  /** Its line in the template. */
  readonly line: number;
}

/** A tag with its tokens. Whitespace and comments are left out. */
export interface TokenizedTag extends Tag {
  readonly tokens: readonly CodeToken[];
}

export const CLOSER_OF: ReadonlyMap<string, string> = new Map([
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
]);

/** A tag is often only a fragment, such as `} else {`, so this uses a tokenizer that accepts any text. */
export function tokenize(tag: Tag): TokenizedTag {
  const tokens: CodeToken[] = [];
  let { line } = tag;
  let index = 0;
  for (const token of jsTokens(tag.code)) {
    const { type, value } = token;
    if (!/Comment|WhiteSpace|LineTerminator/.test(type))
      tokens.push({ type, value, closed: !('closed' in token) || token.closed, index, line });
    index += value.length;
    line += countLineEnds(value);
  }
  return { ...tag, tokens };
}

/** Returns the tag's identifiers and keywords, except property names such as `url` in `it.url`. */
export function namesIn({ tokens }: TokenizedTag): CodeToken[] {
  return tokens.filter(
    ({ type }, at) => type === 'IdentifierName' && !['.', '?.'].includes(tokens[at - 1]?.value ?? ''),
  );
}

export function isCloser({ value }: CodeToken): boolean {
  return value === ')' || value === ']' || value === '}';
}

/** Whether the tag closes every bracket that it opens, and has no `;` outside them. */
export function isOneExpression({ tokens }: TokenizedTag): boolean {
  let depth = 0;
  for (const token of tokens) {
    depth += depthChange(token);
    if (depth < 0 || (depth === 0 && token.value === ';')) return false;
  }
  return depth === 0;
}

/** Whether the tag ends where the body of an `if`, an `else` or a loop must follow, as `<% if (it.user) %>` does. */
export function endsBeforeBody({ tokens }: TokenizedTag): boolean {
  const last = tokens.at(-1)?.value;
  if (last !== ')') return (last === 'else' || last === 'do') && tokens.at(-2)?.value !== '.';
  let depth = 0;
  const opener = tokens.findLastIndex((token) => (depth += depthChange(token)) === 0);
  const keyword = tokens[opener - 1]?.value ?? '';
  return ['if', 'for', 'while'].includes(keyword) && tokens[opener - 2]?.value !== '.';
}

function depthChange(token: CodeToken): number {
  return Number(CLOSER_OF.has(token.value)) - Number(isCloser(token));
}
