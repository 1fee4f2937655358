import { CLOSER_OF, type CodeToken, isCloser } from '../../view/index.ts';

/** Returns the index of a bracket's partner. It is outside the list if there is none. */
export function partnerOf(tokens: readonly CodeToken[], bracket: number): number {
  const step = isCloser(tokens[bracket]!) ? -1 : 1;
  let depth = 0;
  let at = bracket;
  for (; tokens[at] !== undefined; at += step) {
    depth += depthChange(tokens[at]!);
    if (depth === 0) break;
  }
  return at;
}

/** Splits what is inside the bracket at `opener` at its commas. */
export function itemsIn(tokens: readonly CodeToken[], opener: number): CodeToken[][] {
  const items: CodeToken[][] = [[]];
  let depth = 0;
  for (let at = opener + 1; at < tokens.length; at++) {
    const token = tokens[at]!;
    depth += depthChange(token);
    if (depth < 0) break;
    if (depth === 0 && token.value === ',') items.push([]);
    else items.at(-1)!.push(token);
  }
  return items.filter((item) => item.length > 0);
}

function depthChange(token: CodeToken): number {
  return Number(CLOSER_OF.has(token.value)) - Number(isCloser(token));
}
