/** What the graph needs to know about a listener. */
interface Constrained {
  readonly name: string;
  readonly before: readonly string[];
  readonly after: readonly string[];
}

/** The listeners of one name. */
interface Group {
  readonly members: number[];
  /** The node that precedes all members, once a `before` has named them. */
  start?: number;
  /** The node that follows all members, once an `after` has named them. */
  end?: number;
  /** How many members `placingOrder` has passed. */
  visited: number;
}

/**
 * Who must run before whom. The first nodes are the listeners, by rank. The others stand for the start or the end of a
 * name that several listeners share, so that a constraint is one edge however many listeners it names.
 */
export class ConstraintGraph {
  readonly successors: number[][];
  readonly predecessors: number[][];
  /** The groups that each listener's own constraints name. */
  readonly #named: Group[][];

  constructor(listeners: readonly Constrained[]) {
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

  /** Whether a listener's own constraints name a listener that is present. */
  namesOthers(rank: number): boolean {
    return this.#named[rank]!.length > 0;
  }

  /** Listeners of which each must run before the next, with the first one repeated at the end. */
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

  /** First the listeners that name no other, then each of the rest after those that it names. Call it once. */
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
