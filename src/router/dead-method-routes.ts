import type { Route } from './route.ts';

/**
 * Finds the method routes that never match because a parent has `mayTerminate`, grouped by that parent's name. They add
 * nothing to the parent's path, and the parent is tried first.
 */
export function findDeadMethodRoutes(routes: readonly Route[]): Map<string, string[]> {
  const byLastPart = new Map(routes.map((route) => [route.chain.at(-1)!, route]));
  const dead = new Map<string, string[]>();
  for (const { name, chain, pathParts } of routes) {
    const lastMethod = chain.findLastIndex(({ type }) => type === 'method');
    const parent = chain
      .slice(0, Math.max(0, lastMethod))
      .map((part) => byLastPart.get(part))
      .find((route) => route?.pathParts.length === pathParts.length);
    if (parent) dead.set(parent.name, [...(dead.get(parent.name) ?? []), name]);
  }
  return dead;
}
