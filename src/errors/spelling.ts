/**
 * Returns the candidate with the most similar spelling, however different it is. It is `undefined` only if there are no
 * candidates.
 */
export function nearest(name: string, candidates: Iterable<string>): string | undefined {
  let best: string | undefined;
  let bestDistance = Infinity;
  for (const candidate of candidates) {
    const distance = editDistance(name.toLowerCase(), candidate.toLowerCase());
    if (distance < bestDistance) [best, bestDistance] = [candidate, distance];
  }
  return best;
}

/** A hint that names the nearest valid spelling, or `undefined` if there are no candidates. */
export function didYouMean(name: string, candidates: Iterable<string>): string | undefined {
  const best = nearest(name, candidates);
  return best === undefined ? undefined : `Did you mean "${best}"?`;
}

/**
 * Returns the known name that `name` is probably a typo of. It is for places where users may also invent their own
 * names, so only a close match counts: different case or punctuation, one wrong letter, or two wrong letters in a long
 * name.
 */
export function likelyTypo(name: string, known: readonly string[]): string | undefined {
  if (known.includes(name)) return undefined;
  const letters = lettersOf(name);
  const best = nearest(name, known);
  if (best === undefined) return undefined;
  const tolerance = best.length >= 11 ? 2 : best.length >= 5 ? 1 : 0;
  return editDistance(letters, lettersOf(best)) <= tolerance ? best : undefined;
}

function lettersOf(name: string): string {
  return name.toLowerCase().replaceAll(/[\s._:-]/g, '');
}

/** An insertion, a deletion, a substitution and a swap of adjacent letters each count as one edit. */
export function editDistance(a: string, b: string): number {
  let twoUp: number[] = [];
  let above = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      let cost = Math.min(above[j]! + 1, row[j - 1]! + 1, above[j - 1]! + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) cost = Math.min(cost, twoUp[j - 2]! + 1);
      row.push(cost);
    }
    [twoUp, above] = [above, row];
  }
  return above[b.length]!;
}
