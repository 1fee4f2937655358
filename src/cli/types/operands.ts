import { partnerOf } from '../../inspection/internal.ts';
import type { CodeToken } from '../../view/index.ts';

/** A name, a member or a call in a tag, by the indexes of its first and last token. */
export interface Operand {
  readonly first: number;
  readonly last: number;
  /** Whether the code tests its truth, or turns it into text. */
  readonly use: 'test' | 'print';
}

const KEYWORD =
  /^(?:await|typeof|void|delete|new|function|async|class|if|while|for|switch|catch|return|else|true|false|null|undefined|this)$/;
const STARTS_OPERAND = /^(?:\(|\[|&&|\|\||=|,|:|\?|=>|return|!|\+)$|\$\{$/;
const TAKES_PREDICATE = /^(?:filter|some|every|find(?:Last)?(?:Index)?)$/;

/**
 * Finds the operands that a tag tests, such as `isAllowed('x')` in `if (!isAllowed('x'))`, and those that it joins with
 * text. The compiler itself notices a promise only in a plain `if`, and lets any object be joined.
 */
export function findOperands(tokens: readonly CodeToken[], isExpression: boolean): Operand[] {
  return tokens.flatMap(({ type, value }, first): Operand[] => {
    const before = tokens[first - 1]?.value;
    if (type !== 'IdentifierName' || KEYWORD.test(value)) return [];
    const last = (before === undefined ? isExpression : STARTS_OPERAND.test(before))
      ? endOfChain(tokens, first)
      : undefined;
    if (last === undefined || /Template(?:Head)?$/.test(tokens[last + 1]?.type ?? '')) return [];
    if (isJoined(tokens, first, last)) return [{ first, last, use: 'print' }];
    return isTested(tokens, first, last) ? [{ first, last, use: 'test' }] : [];
  });
}

/** Returns the last token of `a.b(c)[d]`, or `undefined` if it continues in a later tag. */
function endOfChain(tokens: readonly CodeToken[], first: number): number | undefined {
  for (let last = first; ;) {
    const next = tokens[last + 1]?.value;
    if (next === '.' || next === '?.') last += tokens[last + 2]?.type === 'IdentifierName' ? 2 : 1;
    else if (next === '(' || next === '[') last = partnerOf(tokens, last + 1);
    else return tokens[last] === undefined || next === '++' || next === '--' || next === '=>' ? undefined : last;
  }
}

function isTested(tokens: readonly CodeToken[], first: number, last: number): boolean {
  const before = tokens[first - 1]?.value ?? '';
  const after = tokens[last + 1]?.value ?? '';
  if (before === '!' || /^(?:&&|\|\||\?)$/.test(after)) return true;
  if (/^[!=]==?$/.test(after)) return /^(?:null|undefined)$/.test(tokens[last + 2]?.value ?? '');
  if (after !== ')' || !/^(?:\(|&&|\|\||=>)$/.test(before)) return false;

  const opener = partnerOf(tokens, last + 1);
  const caller = tokens[opener - 1]?.value;
  if (opener < 0) return false;
  if (TAKES_PREDICATE.test(caller ?? '')) return tokens.slice(opener, first).some(({ value }) => value === '=>');
  if (before === '=>') return false;
  const isGroup = caller === undefined || STARTS_OPERAND.test(caller);
  return isGroup
    ? !/^(?:\??\.|\(|\[)$/.test(tokens[last + 2]?.value ?? '') && isTested(tokens, opener, last + 1)
    : /^(?:if|while|Boolean)$/.test(caller);
}

function isJoined(tokens: readonly CodeToken[], first: number, last: number): boolean {
  const [before, after] = [tokens[first - 1], tokens[last + 1]];
  if (before?.value.endsWith('${') && /^Template(?:Middle|Tail)$/.test(after?.type ?? '')) return true;
  const isConverted = tokens[first - 2]?.value === 'String' && tokens[first - 3]?.value !== '.';
  if (isConverted && before?.value === '(' && after?.value === ')') return true;
  const isText = (at: number): boolean => tokens[at]?.type === 'StringLiteral';
  return (before?.value === '+' && isText(first - 2)) || (after?.value === '+' && isText(last + 2));
}
