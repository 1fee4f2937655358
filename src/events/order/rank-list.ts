/** The cost of placing a new rank after a run of ranks: 1 for each greater rank, and -1 for each smaller one. */
interface Cost {
  /** The cost for the whole run. */
  readonly total: number;
  /** The lowest cost of any prefix of the run, and the length of the shortest prefix with that cost. */
  readonly lowest: number;
  readonly lowestAt: number;
  readonly length: number;
  /** The cost is the same for every new rank between these two. */
  readonly above: number;
  readonly below: number;
}

interface Node {
  readonly rank: number;
  readonly weight: number;
  parent: Node | undefined;
  left: Node | undefined;
  right: Node | undefined;
  size: number;
  min: number;
  max: number;
  /** The cached cost of this subtree. */
  cost: Cost | undefined;
}

const NOTHING: Cost = { total: 0, lowest: 0, lowestAt: 0, length: 0, above: -1, below: Infinity };

/** A list of distinct ranks. It is a treap, so inserting a rank and finding its index take logarithmic time. */
export class RankList {
  readonly #nodes = new Map<number, Node>();
  #root: Node | undefined;

  get length(): number {
    return this.#nodes.size;
  }

  indexOf(rank: number): number {
    let node = this.#nodes.get(rank)!;
    let index = sizeOf(node.left);
    for (; node.parent; node = node.parent) if (node === node.parent.right) index += sizeOf(node.parent.left) + 1;
    return index;
  }

  insert(rank: number, index: number): void {
    const node: Node = {
      rank,
      // The weights only balance the tree. No result depends on them.
      weight: Math.random(),
      parent: undefined,
      left: undefined,
      right: undefined,
      size: 1,
      min: rank,
      max: rank,
      cost: undefined,
    };
    this.#nodes.set(rank, node);
    this.#root = insertInto(this.#root, node, index);
    this.#root.parent = undefined;
  }

  /** Returns the first index from `from` to `to` at which a new rank is out of order with the fewest other ranks. */
  bestIndex(rank: number, from: number, to: number): number {
    return from + costOf(this.#root, rank, from, to).lowestAt;
  }

  toArray(): number[] {
    const ranks: number[] = [];
    const visit = (node: Node | undefined): void => {
      if (node === undefined) return;
      visit(node.left);
      ranks.push(node.rank);
      visit(node.right);
    };
    visit(this.#root);
    return ranks;
  }
}

function sizeOf(node: Node | undefined): number {
  return node?.size ?? 0;
}

function insertInto(tree: Node | undefined, node: Node, index: number): Node {
  if (tree === undefined) return node;
  const leftSize = sizeOf(tree.left);
  if (index <= leftSize) {
    const left = insertInto(tree.left, node, index);
    if (left.weight <= tree.weight) return withChildren(tree, left, tree.right);
    return withChildren(left, left.left, withChildren(tree, left.right, tree.right));
  }
  const right = insertInto(tree.right, node, index - leftSize - 1);
  if (right.weight <= tree.weight) return withChildren(tree, tree.left, right);
  return withChildren(right, withChildren(tree, tree.left, right.left), right.right);
}

function withChildren(node: Node, left: Node | undefined, right: Node | undefined): Node {
  node.left = left;
  node.right = right;
  if (left) left.parent = node;
  if (right) right.parent = node;
  node.size = sizeOf(left) + 1 + sizeOf(right);
  node.min = Math.min(node.rank, left?.min ?? node.rank, right?.min ?? node.rank);
  node.max = Math.max(node.rank, left?.max ?? node.rank, right?.max ?? node.rank);
  node.cost = undefined;
  return node;
}

/** The cost of a subtree's ranks from the index `from` up to, but not including, `to`. */
function costOf(node: Node | undefined, rank: number, from: number, to: number): Cost {
  if (node === undefined) return NOTHING;
  const length = Math.min(to, node.size) - Math.max(from, 0);
  if (length <= 0) return NOTHING;
  if (rank < node.min || rank > node.max) return evenCost(rank, node.min, node.max, length);
  const isWhole = length === node.size;
  if (isWhole && node.cost && node.cost.above < rank && rank < node.cost.below) return node.cost;

  const index = sizeOf(node.left);
  const own = from <= index && index < to ? evenCost(rank, node.rank, node.rank, 1) : NOTHING;
  const left = costOf(node.left, rank, from, to);
  const cost = joined(joined(left, own), costOf(node.right, rank, from - index - 1, to - index - 1));
  if (isWhole) node.cost = cost;
  return cost;
}

/** The cost of a run whose ranks are all greater than the new one, or all smaller. */
function evenCost(rank: number, min: number, max: number, length: number): Cost {
  return rank < min
    ? { total: length, lowest: 0, lowestAt: 0, length, above: -1, below: min }
    : { total: -length, lowest: -length, lowestAt: length, length, above: max, below: Infinity };
}

function joined(first: Cost, second: Cost): Cost {
  const isLower = first.total + second.lowest < first.lowest;
  return {
    total: first.total + second.total,
    lowest: isLower ? first.total + second.lowest : first.lowest,
    lowestAt: isLower ? first.length + second.lowestAt : first.lowestAt,
    length: first.length + second.length,
    above: Math.max(first.above, second.above),
    below: Math.min(first.below, second.below),
  };
}
