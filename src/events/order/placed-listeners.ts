import { RankList } from './rank-list.ts';

/** The listeners that are placed so far, in running order. */
export class PlacedListeners {
  readonly #list = new RankList();
  /** The listeners that no constraint has moved. They run in order of rank. */
  readonly #unmoved: number[] = [];

  indexOf(rank: number): number {
    return this.#list.indexOf(rank);
  }

  ranks(): number[] {
    return this.#list.toArray();
  }

  /** Adds a listener at the end. All placed listeners must come before it in priority order. */
  append(rank: number): void {
    this.#list.insert(rank, this.#list.length);
    this.#unmoved.push(rank);
  }

  /**
   * Adds a listener somewhere after `previous` and before `next`. The chosen position moves it past as few unmoved
   * listeners as possible, and then past as few moved ones. If several positions are equally good, the first is used.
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

  /** Counts by binary search. `isBefore` must be true for the first unmoved listeners, and false for all later ones. */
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
