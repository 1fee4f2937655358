import { invalidRoute, readDefinition, type OriginOf, type Part } from './definition.ts';
import { Route } from './route.ts';
import type { RouteParams } from './types.ts';

export interface RouteTable {
  /** Every route by its full name, as the parts from its outermost parent down to itself. */
  readonly chains: ReadonlyMap<string, readonly Part[]>;
  /** The routes that a request can match, in the order tried. A parent without `mayTerminate` is not among them. */
  readonly routes: readonly Route[];
}

/**
 * Flattens the route tree. Matching never backtracks into a parent, so trying each chain in turn is the same as walking
 * the tree.
 */
export function buildTable(definitions: RouteParams, originOf: OriginOf | undefined): RouteTable {
  const chains = new Map<string, readonly Part[]>();
  const routes: Route[] = [];

  function add(siblings: RouteParams, prefix: string, parents: readonly Part[]): void {
    const parts = Object.entries(siblings)
      .filter(([, definition]) => definition !== null)
      .map(([key, definition]) => ({ name: prefix + key, part: readDefinition(prefix + key, definition, originOf) }))
      .reverse()
      .sort((a, b) => b.part.priority - a.part.priority);
    for (const { name, part } of parts) {
      if (chains.has(name)) {
        throw invalidRoute(name, originOf, 'is declared twice', 'A "/" in a name stands for a child. Rename one.');
      }
      const chain = [...parents, part];
      chains.set(name, chain);
      if (!part.childRoutes || part.mayTerminate) routes.push(new Route(name, routes.length, chain));
      if (part.childRoutes) add(part.childRoutes, `${name}/`, chain);
    }
  }

  add(definitions, '', []);
  return { chains, routes };
}
