export { expandOneLineRoutes } from './one-line.ts';
export { route } from './route-builders.ts';
export { BaseUrl } from './base-url.ts';
export { Router } from './router.ts';
export type { AssembleOptions, RouteDefinition, RouteDescription, RouteMatch, RouteParams, Routes } from './types.ts';
