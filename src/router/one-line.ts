import { HTTP_METHODS } from '../conventions/index.ts';
import { describeValue, didYouMean } from '../errors/index.ts';
import { invalidRoute, isMap, type OriginOf } from './definition.ts';
import { isMethod } from './short-types.ts';
import type { RouteParams, Routes } from './types.ts';

const OWN_KEYS = ['route', 'controller', 'action', 'constraints', 'defaults'];
const KEYS = [...OWN_KEYS, 'priority', 'childRoutes'];

/**
 * Rewrites each one-line route, such as `{ route: 'GET /products', controller: 'product' }`, with `type` and `options`.
 * Configuration is merged in that form, so that either form can override the other. If there is no one-line route, it
 * returns its argument.
 */
export function expandOneLineRoutes(routes: Routes, originOf?: OriginOf, prefix: string = ''): Routes {
  if (!isMap(routes)) return routes;
  const entries = Object.entries(routes).map(([key, given]): [string, unknown] => {
    if (!isMap(given)) return [key, given];
    const route = isOneLine(given) ? expand(prefix + key, given, originOf) : given;
    const childRoutes = expandOneLineRoutes(route.childRoutes as Routes, originOf, `${prefix}${key}/`);
    return [key, childRoutes === route.childRoutes ? route : { ...route, childRoutes }];
  });
  return entries.every(([key, route]) => route === routes[key]) ? routes : (Object.fromEntries(entries) as Routes);
}

function isOneLine(route: RouteParams): boolean {
  return route.type === undefined && route.options === undefined && OWN_KEYS.some((key) => key in route);
}

function expand(name: string, given: RouteParams, originOf: OriginOf | undefined): RouteParams {
  const invalid = (problem: string, hint?: string): Error => invalidRoute(name, originOf, problem, hint);
  const unknown = Object.keys(given).find((key) => !KEYS.includes(key));
  if (unknown !== undefined) {
    const isMethodKey = /^(?:methods?|verbs?)$/.test(unknown);
    throw invalid(
      `has the unknown key "${unknown}"`,
      isMethodKey ? 'Write the method before the path, as in "GET /products".' : didYouMean(unknown, KEYS),
    );
  }
  const { route, controller, action, constraints, defaults, ...placement } = given;
  if (defaults != null && !isMap(defaults))
    throw invalid(`needs an object for "defaults", but has ${describeValue(defaults)}`);
  const options = withoutUndefined({
    constraints,
    defaults: { ...defaults, ...withoutUndefined({ controller, action }) },
  });
  if (route === undefined) return { ...placement, options };

  const [, words, path] = (typeof route === 'string' && /^\s*([^/[]*)([/[].*?)\s*$/s.exec(route)) || [];
  if (words === undefined)
    throw invalid(`needs a method and a path for "route", such as "GET /products", but has ${describeValue(route)}`);
  const methods = words.toUpperCase().match(/[^\s,|]+/g) ?? [];
  if (methods.length === 0 && (placement.childRoutes == null || action != null)) {
    throw invalid(
      `has no method in ${describeValue(route)}`,
      `Write "GET ${path}", or "GET,POST ${path}" for a form, or "ANY ${path}" for a restful controller.`,
    );
  }
  const type = methods.join(',') || 'group';
  const wrong = type === 'ANY' ? undefined : methods.find((method) => !isMethod(method));
  if (wrong !== undefined) {
    throw invalid(
      `has the unknown method "${wrong}" in ${describeValue(route)}`,
      `${didYouMean(wrong, HTTP_METHODS)} The path must start with "/".`,
    );
  }
  return { ...placement, type, options: { route: path, ...options } };
}

function withoutUndefined(map: RouteParams): RouteParams {
  return Object.fromEntries(Object.entries(map).filter(([, value]) => value !== undefined));
}
