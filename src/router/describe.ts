import type { Route } from './route.ts';
import type { RouteDescription } from './types.ts';

/** Returns a description of the route. It is a copy, so the caller may change it. */
export function describeRoute(route: Route): RouteDescription {
  return {
    name: route.name,
    pattern: route.takesAnyPath ? '*' : route.pathParts.map((part) => part.source).join(''),
    methods: route.methods && [...route.methods],
    host: route.hostParts.at(-1)?.source,
    scheme: route.schemes.at(-1),
    defaults: { ...route.defaults },
    constraints: Object.fromEntries(route.chain.flatMap((part) => [...part.constraints])),
    parameters: [...new Set(route.chain.flatMap((part) => part.matcher?.names ?? []))],
  };
}
