import { CharSet } from './char-set.ts';

/**
 * A regular expression as a syntax tree. Every kind of pattern is converted to this form for the matchers and the
 * index.
 */
export type Expression =
  | { readonly kind: 'text'; readonly text: string }
  | { readonly kind: 'set'; readonly set: CharSet }
  | { readonly kind: 'sequence' | 'choice'; readonly items: readonly Expression[] }
  | Repeat
  | { readonly kind: 'capture'; readonly slot: number; readonly body: Expression }
  | { readonly kind: 'assertion'; readonly regex: RegExp }
  /** Syntax that only the JavaScript engine can run. It may match any text. */
  | { readonly kind: 'opaque' };

export interface Repeat {
  readonly kind: 'repeat';
  readonly body: Expression;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

const SLASH = 47;
const SINGLE_CHARACTER = /\[(?:[^\\\]]|\\[^])*\]|\\(?:x[\da-fA-F]{2}|u[\da-fA-F]{4}|[dDsSwWfnrtv])|\./y;
const GROUP = /\((?:\?(?::|<?[=!]|<[^>]+>)|(?!\?))/y;
const ANCHOR = /[$^]|\\[bB]/y;
const PLAIN = /\\[^\da-zA-Z]|[^\\(]/y;
const QUANTIFIER = /(?:([*+?])|\{(\d+)(,(\d*))?\})(\?)?/y;

/** Parses a valid regular expression that has no flags. Its groups are treated as non-capturing. */
export function parseExpression(source: string): Expression {
  let at = 0;
  let understood = true;

  function take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = at;
    const found = token.exec(source);
    if (found) at = token.lastIndex;
    return found;
  }

  function choice(): Expression {
    const items = [sequence()];
    while (source[at] === '|') {
      at++;
      items.push(sequence());
    }
    return items.length === 1 ? items[0]! : { kind: 'choice', items };
  }

  function sequence(): Expression {
    const items: Expression[] = [];
    while (at < source.length && source[at] !== '|' && source[at] !== ')') items.push(quantified(atom()));
    return items.length === 1 ? items[0]! : { kind: 'sequence', items };
  }

  function atom(): Expression {
    const start = at;
    if (take(SINGLE_CHARACTER)) return { kind: 'set', set: CharSet.of(source.slice(start, at)) };
    if (take(ANCHOR)) return { kind: 'assertion', regex: new RegExp(source.slice(start, at), 'y') };
    const opening = take(GROUP)?.[0];
    if (opening) {
      const body = choice();
      at++;
      if (!understood || !/[=!]$/.test(opening)) return body;
      return { kind: 'assertion', regex: new RegExp(source.slice(start, at), 'y') };
    }
    if (take(PLAIN)) return { kind: 'text', text: source[at - 1]! };
    understood = false;
    at = source.length;
    return { kind: 'opaque' };
  }

  function quantified(body: Expression): Expression {
    const found = take(QUANTIFIER);
    if (!found) return body;
    const [, sign, least, comma, most, lazy] = found;
    const min = sign ? Number(sign === '+') : Number(least);
    const max = sign ? (sign === '?' ? 1 : Infinity) : comma ? Number(most || Infinity) : min;
    return { kind: 'repeat', body, min, max, lazy: lazy !== undefined };
  }

  const tree = choice();
  return understood ? tree : { kind: 'opaque' };
}

/** False only if no match can contain a slash. */
export function maySpanSegments(node: Expression): boolean {
  switch (node.kind) {
    case 'text':
      return node.text.includes('/');
    case 'set':
      return node.set.has(SLASH);
    case 'sequence':
    case 'choice':
      return node.items.some(maySpanSegments);
    case 'repeat':
    case 'capture':
      return maySpanSegments(node.body);
    default:
      return node.kind === 'opaque';
  }
}

/** False only if every match takes at least one character. */
export function mayBeEmpty(node: Expression): boolean {
  switch (node.kind) {
    case 'text':
      return node.text === '';
    case 'set':
      return false;
    case 'sequence':
      return node.items.every(mayBeEmpty);
    case 'choice':
      return node.items.some(mayBeEmpty);
    case 'repeat':
      return node.min === 0 || mayBeEmpty(node.body);
    case 'capture':
      return mayBeEmpty(node.body);
    default:
      return true;
  }
}
