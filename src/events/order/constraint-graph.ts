/** The members of a listener that decide its order. */
interface ConstrainedListener {
  readonly name: string;
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly isConstrained: boolean;
}

/** The listeners that share one name. */
interface Group {
  readonly members: number[];
  /** The node that precedes all members. It is created when a `before` option first names the group. */
  start?: number;
  /** The node that follows all members. It is created when an `after` option first names the group. */
  end?: number;
  /** How many members `placingOrder` has visited. */
  visited: number;
}

/**
 * The graph of which listener must run before which. The first nodes are the listeners, indexed by rank. Each other
 * node represents the start or the end of a group of listeners with the same name. A constraint is therefore one edge,
 * no matter how many listeners have that name.
 */
export class ConstraintGraph {
  readonly successors: number[][];
  readonly predecessors: number[][];
  /** For each listener, the groups that its `before` and `after` options refer to. */
  readonly #named: Group[][];

  constructor(listeners: readonly ConstrainedListener[]) {
    this.successors = listeners.map(() => []);
    this.predecessors = listeners.map(() => []);
    const groups = new Map<string, Group>();
    listeners.forEach(({ name }, rank) => {
      const group = groups.get(name);
      if (group) group.members.push(rank);
      else groups.set(name, { members: [rank], visited: 0 });
    });
    const groupsOf = (names: readonly string[]): Group[] => names.flatMap((name) => groups.get(name) ?? []);
    this.#named = listeners.map((listener, rank) => {
      if (!listener.isConstrained) return [];
      const [before, after] = [groupsOf(listener.before), groupsOf(listener.after)];
      for (const group of before) this.#link(rank, (group.start ??= this.#nodeFor(group, 'start')));
      for (const group of after) this.#link((group.end ??= this.#nodeFor(group, 'end')), rank);
      return [...before, ...after];
    });
  }

  /** Whether the listener's `before` or `after` option refers to a listener that is present. */
  namesOthers(rank: number): boolean {
    return this.#named[rank]!.length > 0;
  }

  /**
   * Returns a cycle, if there is one: listeners that must each run before the next, with the first repeated at the end.
   */
  findCycle(): number[] | undefined {
    const edgesTaken = new Uint32Array(this.successors.length);
    const isOnPath = new Uint8Array(this.successors.length);
    for (let first = 0; first < this.#named.length; first++) {
      const path = [first];
      while (path.length > 0) {
        const node = path.at(-1)!;
        const next = this.successors[node]![edgesTaken[node]!++];
        isOnPath[node] = next === undefined ? 0 : 1;
        if (next === undefined) path.pop();
        else if (!isOnPath[next]) path.push(next);
        else {
          const cycle = path.slice(path.indexOf(next)).filter((each) => each < this.#named.length);
          return [...cycle, cycle[0]!];
        }
      }
    }
    return undefined;
  }

  /**
   * Returns the order in which to place the listeners. Those that refer to no other listener come first. Each of the
   * rest comes after the listeners that it refers to. Call this only once.
   */
  placingOrder(): number[] {
    const isSeen = this.#named.map((groups) => groups.length === 0);
    const order = [...isSeen.keys()].filter((rank) => isSeen[rank]);
    const groupsDone = new Uint32Array(isSeen.length);
    for (let first = 0; first < isSeen.length; first++) {
      if (isSeen[first]) continue;
      const path = [first];
      while (path.length > 0) {
        const rank = path.at(-1)!;
        isSeen[rank] = true;
        const group = this.#named[rank]![groupsDone[rank]!];
        const member = group?.members[group.visited++];
        if (group === undefined) order.push(path.pop()!);
        else if (member === undefined) groupsDone[rank]!++;
        else if (!isSeen[member]) path.push(member);
      }
    }
    return order;
  }

  #nodeFor({ members }: Group, side: 'start' | 'end'): number {
    if (members.length === 1) return members[0]!;
    const node = this.successors.push([]) - 1;
    this.predecessors.push([]);
    for (const member of members) {
      if (side === 'start') this.#link(node, member);
      else this.#link(member, node);
    }
    return node;
  }

  #link(first: number, second: number): void {
    this.successors[first]!.push(second);
    this.predecessors[second]!.push(first);
  }
}
