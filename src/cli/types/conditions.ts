import { CLOSER_OF, type CodeToken, isCloser } from '../../view/index.ts';

const KEYWORD =
  /^(?:await|typeof|void|delete|new|function|async|class|if|while|for|switch|catch|return|else|true|false|null|undefined|this)$/;
const STARTS_OPERAND = /^(?:\(|\[|&&|\|\||=|,|:|\?|=>|return)$|\$\{$/;

/**
 * Finds the names, members and calls whose truth a tag tests, such as `isAllowed('x')` in `if (!isAllowed('x'))`. It
 * returns the indexes of each one's first and last token. The compiler itself notices a promise only in a plain `if`.
 */
export function findConditions(tokens: readonly CodeToken[], isExpression: boolean): [first: number, last: number][] {
  const found: [number, number][] = [];
  for (let first = 0; first < tokens.length; first++) {
    const { type, value } = tokens[first]!;
    const before = tokens[first - 1]?.value;
    if (type !== 'IdentifierName' || KEYWORD.test(value)) continue;
    const canStart = before === undefined ? isExpression : before === '!' || STARTS_OPERAND.test(before);
    const last = canStart ? endOfChain(tokens, first) : undefined;
    if (last === undefined) continue;
    const after = tokens[last + 1];
    if (after !== undefined && /Template(?:Head)?$/.test(after.type)) continue;
    const isLastOfTest = after?.value === ')' && /^(?:\(|&&|\|\|)$/.test(before ?? '') && closesTest(tokens, last + 1);
    if (before === '!' || isLastOfTest || /^(?:&&|\|\||\?)$/.test(after?.value ?? '')) {
      found.push([first, last]);
      first = last;
    }
  }
  return found;
}

/** Returns the last token of `a.b(c)[d]`, or `undefined` if it continues in a later tag. */
function endOfChain(tokens: readonly CodeToken[], first: number): number | undefined {
  for (let last = first; ;) {
    const next = tokens[last + 1]?.value;
    if (next === '.' || next === '?.') last += tokens[last + 2]?.type === 'IdentifierName' ? 2 : 1;
    else if (next === '(' || next === '[') last = partnerOf(tokens, last + 1, 1);
    else return tokens[last] === undefined || next === '++' || next === '--' ? undefined : last;
  }
}

function closesTest(tokens: readonly CodeToken[], closer: number): boolean {
  return /^(?:if|while|Boolean)$/.test(tokens[partnerOf(tokens, closer, -1) - 1]?.value ?? '');
}

/** Returns the index of a bracket's partner. It is outside the list if there is none. */
function partnerOf(tokens: readonly CodeToken[], bracket: number, step: 1 | -1): number {
  let depth = 0;
  let at = bracket;
  for (; tokens[at] !== undefined; at += step) {
    depth += Number(CLOSER_OF.has(tokens[at]!.value)) - Number(isCloser(tokens[at]!));
    if (depth === 0) break;
  }
  return at;
}
