import { asPrefix, invalidRoute, readDefinition, type OriginOf, type Part } from './definition.ts';
import { Route } from './route.ts';
import { type Competitor, orderBySpecificity } from './specificity.ts';
import type { RouteParams } from './types.ts';

export interface RouteTable {
  /** Every route by its full name, as the parts from its outermost parent down to itself. */
  readonly chains: ReadonlyMap<string, readonly Part[]>;
  /** The routes that a request can match, in the order tried. A parent without `mayTerminate` is not among them. */
  readonly routes: readonly Route[];
}

/** What the children of a route continue from. */
interface Parent {
  /** The parent's name, with a final `/`. */
  readonly prefix: string;
  /** The parts up to the nearest ancestor that is not a short route. */
  readonly chain: readonly Part[];
  /** The parent, if it is a short route. Its part includes its own short ancestors. */
  readonly short: Part | undefined;
  /** Short routes are ordered by specificity only if they have the same `chain`, and the same priorities below it. */
  readonly orderKey: string;
}

/**
 * Flattens the route tree. Matching never backtracks into a parent, so trying each chain in turn is the same as walking
 * the tree.
 */
export function buildTable(definitions: RouteParams, originOf: OriginOf | undefined): RouteTable {
  const chains = new Map<string, readonly Part[]>();
  const found: { name: string; chain: readonly Part[]; competitor: Competitor | undefined }[] = [];

  function add(siblings: RouteParams, parent: Parent): void {
    const parts = Object.entries(siblings)
      .filter(([, definition]) => definition !== null)
      .map(([key, definition]) => {
        const name = parent.prefix + key;
        return { name, part: readDefinition(name, definition, originOf, parent) };
      })
      .reverse()
      .sort((a, b) => b.part.priority - a.part.priority);
    for (const { name, part } of parts) {
      if (chains.has(name)) {
        throw invalidRoute(name, originOf, 'is declared twice', 'A "/" in a name stands for a child. Rename one.');
      }
      const before = part.isShort || !parent.short ? parent.chain : [...parent.chain, asPrefix(parent.short)];
      const chain = [...before, part];
      const key = part.priority === 0 ? parent.orderKey : `${parent.orderKey} ${part.priority}`;
      chains.set(name, chain);
      if (!part.childRoutes || part.mayTerminate)
        found.push({ name, chain, competitor: part.isShort ? { tokens: part.tokens, key } : undefined });
      if (!part.childRoutes) continue;
      const prefix = `${name}/`;
      if (part.isShort) add(part.childRoutes, { prefix, chain: before, short: part, orderKey: key });
      else add(part.childRoutes, { prefix, chain, short: undefined, orderKey: prefix });
    }
  }

  add(definitions, { prefix: '', chain: [], short: undefined, orderKey: '' });
  const order = orderBySpecificity(found.map(({ competitor }) => competitor));
  return { chains, routes: order.map((at, rank) => new Route(found[at]!.name, rank, found[at]!.chain)) };
}
