import { RankList } from './rank-list.ts';

/** The listeners that are placed so far, in running order. */
export class Lineup {
  readonly #list = new RankList();
  /** The listeners that no constraint has moved. Their running order is their order of rank. */
  readonly #unmoved: number[] = [];

  indexOf(rank: number): number {
    return this.#list.indexOf(rank);
  }

  ranks(): number[] {
    return this.#list.toArray();
  }

  /** Adds a listener that all placed ones outrank. */
  append(rank: number): void {
    this.#list.insert(rank, this.#list.length);
    this.#unmoved.push(rank);
  }

  /**
   * Adds a listener somewhere after `previous` and before `next`. It passes as few unmoved listeners as it can, and
   * then as few moved ones. Of equal places it takes the first.
   */
  insertBetween(rank: number, previous: number | undefined, next: number | undefined): void {
    const list = this.#list;
    const earliest = previous === undefined ? 0 : list.indexOf(previous) + 1;
    const latest = next === undefined ? list.length : list.indexOf(next);
    // Gap 0 lies before the first unmoved listener, gap 1 after it, and so on.
    const startOf = (gap: number): number => (gap === 0 ? 0 : list.indexOf(this.#unmoved[gap - 1]!) + 1);
    const endOf = (gap: number): number =>
      gap === this.#unmoved.length ? list.length : list.indexOf(this.#unmoved[gap]!);

    const ownGap = this.#countUnmoved((other) => other < rank);
    const wanted = Math.min(Math.max(startOf(ownGap), earliest), latest);
    const isMoved = wanted < startOf(ownGap) || wanted > endOf(ownGap);
    const gap = isMoved ? this.#countUnmoved((other) => list.indexOf(other) < wanted) : ownGap;
    list.insert(rank, list.bestIndex(rank, Math.max(earliest, startOf(gap)), Math.min(latest, endOf(gap))));
    if (!isMoved) this.#unmoved.splice(gap, 0, rank);
  }

  /** A binary search: `isBefore` holds for the first unmoved listeners, and for none after those. */
  #countUnmoved(isBefore: (rank: number) => boolean): number {
    let low = 0;
    let high = this.#unmoved.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (isBefore(this.#unmoved[middle]!)) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
