import { editDistance } from '../../errors/index.ts';
import type { RouteDescription } from './route-reference.ts';

/** A longer path is no typo, and comparing it with every route would be slow. */
const MAX_PATH = 200;
const MAX_VARIANTS = 32;
const PARAMETER = /^[:*](\w*)$/;
/** A missing or extra segment ranks behind a typo. */
const SEGMENT_DISTANCE = 4;

export interface NearRoute {
  readonly route: RouteDescription;
  readonly distance: number;
  /** How the path differs from the route. */
  readonly reason: string;
}

/** Returns the routes that a path almost matches, nearest first. */
export function nearRoutes(path: string, routes: readonly RouteDescription[]): NearRoute[] {
  if (path.length > MAX_PATH) return [];
  const byDistance = (a: NearRoute, b: NearRoute): number => a.distance - b.distance;
  const nearestOf = (route: RouteDescription): NearRoute[] =>
    variantsOf(route.pattern)
      .flatMap((variant) => compare(path, variant, route) ?? [])
      .toSorted(byDistance)
      .slice(0, 1);
  return routes.flatMap(nearestOf).toSorted(byDistance);
}

/** Spells out the optional parts: `/a[/:id]` gives `/a` and `/a/:id`. */
function variantsOf(pattern: string): string[] {
  const variants = new Set([pattern]);
  for (const variant of variants) {
    const part = /\[([^[\]]*)\]/.exec(variant);
    if (part === null || variants.size > MAX_VARIANTS) continue;
    for (const text of ['', part[1]!]) variants.add(variant.replace(part[0], () => text));
  }
  return [...variants].filter((variant) => !variant.includes('['));
}

function compare(path: string, variant: string, route: RouteDescription): NearRoute | undefined {
  const [given, wanted] = [path, variant].map((each) => each.split('/').filter(Boolean)) as [string[], string[]];
  const near = (distance: number, reason: string): NearRoute => ({ route, distance, reason });
  let typos = 0;
  let hasFixedSegment = false;
  for (const [index, segment] of wanted.slice(0, given.length).entries()) {
    if (PARAMETER.test(segment)) continue;
    const distance = editDistance(given[index]!.toLowerCase(), segment.toLowerCase());
    if (distance > Math.max(1, Math.floor(segment.length / 3))) return undefined;
    typos += distance;
    hasFixedSegment = true;
  }

  const surplus = given.length - wanted.length;
  if (surplus !== 0) {
    if (Math.abs(surplus) > 1 || !hasFixedSegment) return undefined;
    return near(typos + SEGMENT_DISTANCE, surplus > 0 ? 'Has one segment fewer.' : 'Has one segment more.');
  }
  if (typos > 0) return near(typos, 'Is spelled differently.');
  if (wanted.some((segment, index) => !PARAMETER.test(segment) && segment !== given[index]))
    return near(0, 'Differs in upper and lower case.');
  if (path.endsWith('/') !== variant.endsWith('/')) return near(0, 'Differs in the final slash.');
  const constraints = Object.entries(route.constraints).map(([name, pattern]) => `${name} must match ${pattern}`);
  const origin = [route.host && `the host must be ${route.host}`, route.scheme && `the scheme must be ${route.scheme}`];
  const conditions = [...constraints, ...origin].filter(Boolean).join('; ');
  return near(hasFixedSegment ? 0 : SEGMENT_DISTANCE, conditions && `Has this form, but ${conditions}.`);
}
