/**
 * For each listener that is not placed yet, tracks the nearest placed listener that limits its position on one side.
 * The limit may be direct, or pass through nodes that are not placed.
 *
 * Bounds are computed on demand and cached. A node notifies a neighbour of a change once, and not again until that
 * neighbour has read it. This avoids walking a long chain, or a node with many edges, for every listener.
 */
export class Bounds {
  readonly #isTighter: (a: number, b: number) => boolean;
  readonly #bounds: (number | undefined)[];
  readonly #isPlaced: Uint8Array;
  /** For each node, the neighbours to notify when its bound may have changed. */
  readonly #readers: number[][];
  /** For each node, the neighbours whose notifications it has not read yet. */
  readonly #unread: number[][];

  /** `edges` lead from each node to those that it limits. `isTighter` compares two placed listeners. */
  constructor(edges: readonly (readonly number[])[], isTighter: (a: number, b: number) => boolean) {
    this.#isTighter = isTighter;
    this.#bounds = edges.map(() => undefined);
    this.#isPlaced = new Uint8Array(edges.length);
    this.#readers = edges.map((limited) => [...limited]);
    this.#unread = edges.map(() => []);
  }

  of(rank: number): number | undefined {
    const path = [rank];
    while (path.length > 0) {
      const node = path.at(-1)!;
      const source = this.#unread[node]!.at(-1);
      if (source === undefined) path.pop();
      else if (this.#unread[source]!.length > 0) path.push(source);
      else {
        this.#unread[node]!.pop();
        this.#readers[source]!.push(node);
        const bound = this.#bounds[source];
        if (bound !== undefined && this.#tightens(bound, node)) this.#bounds[node] = bound;
      }
    }
    return this.#bounds[rank];
  }

  markPlaced(rank: number): void {
    this.#isPlaced[rank] = 1;
    this.#bounds[rank] = rank;
    this.#unread[rank]!.length = 0;
    const changed = [rank];
    for (const node of changed) {
      for (const reader of this.#readers[node]!.splice(0)) {
        if (this.#isPlaced[reader] || (node === rank && !this.#tightens(rank, reader))) continue;
        if (this.#unread[reader]!.push(node) === 1) changed.push(reader);
      }
    }
  }

  #tightens(bound: number, node: number): boolean {
    const known = this.#bounds[node];
    return known === undefined || this.#isTighter(bound, known);
  }
}
