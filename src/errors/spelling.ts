/** The candidate that is spelt most like `name`, however far off; `undefined` only if there are none. */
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
 * The known name that `name` is a slip of the hand for. Where users may invent names of their own, only a near miss
 * counts: other case or punctuation, one wrong letter, or two in a long name.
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

/** Insertions, deletions, substitutions and swaps of neighbours each count one. */
function editDistance(a: string, b: string): number {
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
