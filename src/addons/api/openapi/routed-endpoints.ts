import { RESTFUL_METHODS } from '../../../conventions/index.ts';
import {
  AbstractRestfulController,
  Application,
  type BelfryError,
  type RouteDescription,
  type RouteMatch,
  Router,
  type ServiceManager,
} from '../../../index.ts';
import type { Endpoint } from '../endpoints/endpoint.ts';
import { undescribable } from './undescribable.ts';
import { controllerPrototypes, endpointActions, findEndpoint } from '../endpoints/table.ts';

/** An endpoint at one path and method. */
export interface RoutedEndpoint {
  readonly endpoint: Endpoint;
  readonly route: RouteDescription;
  /** Such as `/articles/{id}`. */
  readonly path: string;
  readonly pathNames: readonly string[];
  readonly method: string;
  readonly prototype: object;
  /** The params of a request for it, with a placeholder for each value from the path. */
  readonly params: RouteMatch['params'];
}

type Target = Pick<RoutedEndpoint, 'path' | 'params'>;

const OPTIONAL_PART = /\[[^[\]]*\]/;
/** A parameter in segment syntax. In `:from-:to`, the dash is not part of the first name. */
const PARAMETER = /:([^:/{[\]]+?)(?=[-.,;~+@=!]+:\w)|:([^:/{[\]]+)(?:\{[^}]+\})?:?/g;

/** Returns every path and method that leads to an endpoint. Of two routes for the same, the one that wins is taken. */
export function routedEndpoints(services: ServiceManager): RoutedEndpoint[] {
  const { config } = services.get(Application);
  const found = new Map<string, RoutedEndpoint>();
  for (const route of services.get(Router).describe()) {
    const targets = pathsOf(route.pattern)
      .map((path): Target => ({ path, params: { ...route.defaults, ...placeholdersOf(path) } }))
      .flatMap((target) => fill(target, 'controller', route, Object.keys(config.controllers ?? {})));
    for (const target of targets) {
      for (const prototype of controllerPrototypes(config, target.params.controller)) {
        for (const each of fill(target, 'action', route, endpointActions(prototype)))
          for (const routed of atTarget(each, route, prototype)) {
            const key = `${routed.method} ${routed.path}`;
            if (!found.has(key)) found.set(key, routed);
          }
      }
    }
  }
  const rank = ({ method }: RoutedEndpoint): number => RESTFUL_METHODS.indexOf(method);
  return [...found.values()].sort((a, b) => (a.path === b.path ? rank(a) - rank(b) : a.path < b.path ? -1 : 1));
}

function atTarget({ path, params }: Target, route: RouteDescription, prototype: object): RoutedEndpoint[] {
  const isHandler = prototype instanceof AbstractRestfulController && params.action == null;
  return RESTFUL_METHODS.flatMap((method) => {
    const endpoint = findEndpoint(prototype, method, params);
    // A POST to an item calls `create` too, but that is not offered.
    if (endpoint === undefined || (isHandler && method === 'POST' && params.id != null)) return [];
    const methods = route.methods ?? (isHandler ? RESTFUL_METHODS : [endpoint.options.body ? 'POST' : 'GET']);
    if (!methods.includes(method)) return [];
    if (!isSegmentPattern(route)) throw noPath(endpoint, route);
    return { endpoint, route, path, pathNames: Object.keys(placeholdersOf(path)), method, prototype, params };
  });
}

/** Returns the paths of a pattern, with and without each optional part. */
function pathsOf(pattern: string): string[] {
  const expand = (rest: string): string[] => {
    if (!OPTIONAL_PART.test(rest)) return [rest];
    const withPart = rest.replace(OPTIONAL_PART, (part) => part.slice(1, -1));
    return [...expand(rest.replace(OPTIONAL_PART, '')), ...expand(withPart)];
  };
  const paths = new Set(
    expand(pattern.replaceAll(PARAMETER, (_, joined?: string, name?: string) => `{${joined ?? name}}`)),
  );
  // An optional slash at the end is only a courtesy.
  return [...paths].filter((path) => path === '/' || !path.endsWith('/') || !paths.has(path.slice(0, -1)));
}

function placeholdersOf(path: string): Record<string, string> {
  return Object.fromEntries([...path.matchAll(/\{([^}]+)\}/g)].map(([whole, name]) => [name!, whole]));
}

/** If the URL chooses the controller or the action, returns a target for each one that it can choose. */
function fill(target: Target, name: string, route: RouteDescription, values: readonly string[]): Target[] {
  if (!target.path.includes(`{${name}}`)) return [target];
  const constraint = new RegExp(`^(?:${route.constraints[name] ?? '.*'})$`);
  return values
    .filter((value) => constraint.test(value))
    .map((value) => ({
      path: target.path.replace(`{${name}}`, () => value),
      params: { ...target.params, [name]: value },
    }));
}

function isSegmentPattern({ pattern }: RouteDescription): boolean {
  return pattern.startsWith('/') && !/\(\?|[\\^|]|[.\])][*+?]/.test(pattern.replaceAll(PARAMETER, ''));
}

function noPath({ name }: Endpoint, route: RouteDescription): BelfryError {
  return undescribable(name, `The route "${route.name}" has no path that OpenAPI can express`, {
    hint: 'Use route.get() and the like, with constraints in place of a regex route.',
  });
}
