import { hostnameOf } from './encoding.ts';
import { keysOf, REST_OF_PATH, REST_OF_SEGMENT } from './path-keys.ts';
import type { Route } from './route.ts';
import type { RequestOrigin, RouteMatch } from './types.ts';

const SLASH = 47;
const NONE: readonly Route[] = [];

/** Routes with the same key, in the order tried. Routes with a fixed host are in a separate bucket, indexed by host. */
interface Bucket {
  readonly firstRank: number;
  readonly routes: Route[];
  readonly byHost: Map<string, Route[]> | undefined;
}

/** A node of a radix tree over path keys. */
class Node {
  /** Character codes, which compare faster than a string's characters. */
  label: readonly number[];
  /** The first character of each child's label. */
  codes: number[] = [];
  children: Node[] = [];
  afterSegment: Node | undefined = undefined;
  /** `ending` is for paths that end at this node, and `open` is for paths that continue with any text. */
  ending: Bucket[] | undefined = undefined;
  open: Bucket[] | undefined = undefined;

  constructor(label: readonly number[]) {
    this.label = label;
  }
}

/**
 * Narrows the route table to the few routes whose keys fit a path. Each of those routes then checks the match itself.
 */
export class RouteIndex {
  readonly #root = new Node([]);
  /**
   * The buckets of the latest lookup, sorted by first rank. The array is reused, because a lookup runs for every
   * request.
   */
  readonly #found: Bucket[] = [];

  /** `routes` must be in the order tried. */
  constructor(routes: readonly Route[]) {
    for (const route of routes) for (const key of new Set(keysOf(route))) this.#add(key, route);
  }

  find(method: string, path: string, origin: RequestOrigin): RouteMatch | null {
    const count = this.#collect(this.#root, path, 0, 0);
    let best: RouteMatch | null = null;
    let bestRank = 0x3fffffff;
    for (let index = 0; index < count; index++) {
      const bucket = this.#found[index]!;
      if (bucket.firstRank >= bestRank) break;
      const routes = routesOf(bucket, origin);
      for (let place = 0; place < routes.length; place++) {
        const route = routes[place]!;
        if (route.rank >= bestRank) break;
        const params = route.match(method, path, origin);
        if (params === undefined) continue;
        best = { name: route.name, params };
        bestRank = route.rank;
      }
    }
    return best;
  }

  /** Returns every route that may match, in the order tried. Without `origin`, it includes the routes of all hosts. */
  candidates(path: string, origin?: RequestOrigin): readonly Route[] {
    const count = this.#collect(this.#root, path, 0, 0);
    if (count === 0) return NONE;
    const routes = this.#found.slice(0, count).flatMap((bucket) => (origin ? routesOf(bucket, origin) : bucket.routes));
    return [...new Set(routes)].sort((a, b) => a.rank - b.rank);
  }

  #collect(from: Node, path: string, start: number, known: number): number {
    let node = from;
    let at = start;
    let count = known;
    for (;;) {
      if (node.open !== undefined) count = this.#addFound(node.open, count);
      if (node.afterSegment !== undefined) {
        let end = at;
        while (end < path.length && path.charCodeAt(end) !== SLASH) end++;
        count = this.#collect(node.afterSegment, path, end, count);
      }
      if (at === path.length) return node.ending === undefined ? count : this.#addFound(node.ending, count);
      const code = path.charCodeAt(at);
      const { codes } = node;
      let branch = 0;
      while (branch < codes.length && codes[branch] !== code) branch++;
      if (branch === codes.length) return count;
      node = node.children[branch]!;
      const { label } = node;
      if (at + label.length > path.length) return count;
      for (let index = 1; index < label.length; index++) if (path.charCodeAt(at + index) !== label[index]) return count;
      at += label.length;
    }
  }

  #addFound(buckets: readonly Bucket[], known: number): number {
    const found = this.#found;
    for (let index = 0; index < buckets.length; index++) {
      const bucket = buckets[index]!;
      let place = known + index;
      for (; place > 0 && found[place - 1]!.firstRank > bucket.firstRank; place--) found[place] = found[place - 1]!;
      found[place] = bucket;
    }
    return known + buckets.length;
  }

  #add(key: string, route: Route): void {
    const isOpen = key.endsWith(REST_OF_PATH);
    const [first = '', ...others] = (isOpen ? key.slice(0, -1) : key).split(REST_OF_SEGMENT);
    let node = descend(this.#root, first);
    for (const text of others) node = descend((node.afterSegment ??= new Node([])), text);

    const buckets = isOpen ? (node.open ??= []) : (node.ending ??= []);
    const host = fixedHostOf(route);
    let bucket = buckets.find(({ byHost }) => (byHost === undefined) === (host === undefined));
    if (!bucket) {
      bucket = { firstRank: route.rank, routes: [], byHost: host === undefined ? undefined : new Map() };
      buckets.push(bucket);
    }
    bucket.routes.push(route);
    if (host === undefined) return;
    const sameHost = bucket.byHost!.get(host);
    if (sameHost) sameHost.push(route);
    else bucket.byHost!.set(host, [route]);
  }
}

function routesOf(bucket: Bucket, origin: RequestOrigin): readonly Route[] {
  return bucket.byHost === undefined ? bucket.routes : (bucket.byHost.get(hostnameOf(origin.host)) ?? NONE);
}

function fixedHostOf(route: Route): string | undefined {
  const tokens = route.hostParts[0]?.tokens;
  return tokens?.length === 1 && tokens[0]!.kind === 'text' ? tokens[0]!.text : undefined;
}

/** Returns the node for `text` below `from`, and creates it if needed. */
function descend(from: Node, text: string): Node {
  let node = from;
  for (let at = 0; at < text.length; at += node.label.length) {
    let branch = node.codes.indexOf(text.charCodeAt(at));
    if (branch < 0) {
      branch = node.codes.push(text.charCodeAt(at)) - 1;
      const label: number[] = [];
      for (let index = at; index < text.length; index++) label.push(text.charCodeAt(index));
      node.children.push(new Node(label));
    }
    const child = node.children[branch]!;
    let shared = 1;
    while (shared < child.label.length && child.label[shared] === text.charCodeAt(at + shared)) shared++;
    if (shared < child.label.length) {
      const fork = new Node(child.label.slice(0, shared));
      child.label = child.label.slice(shared);
      fork.codes.push(child.label[0]!);
      fork.children.push(child);
      node.children[branch] = fork;
    }
    node = node.children[branch]!;
  }
  return node;
}
