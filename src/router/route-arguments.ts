import type { GeneratedTable, IsComputed } from '../conventions/index.ts';
import type { RouteParams } from './types.ts';

/** The params of each route, by name. */
type RouteTable = GeneratedTable<'routes'>;
/**
 * The compiler computes an alias once. No type below may be distributed over this union, or each call would take time
 * in proportion to the number of routes.
 */
type KnownName = keyof RouteTable;

/** A type without properties would accept any object literal, so this one has a property that nobody can set. */
interface NoParams {
  readonly [noParams]?: never;
}
declare const noParams: unique symbol;

/**
 * The first argument of `url()` and `redirect()`. With generated types, a literal must be the name of a route. A value
 * of the type `string` is always accepted.
 */
export type RouteName<Name> = [KnownName] extends [never]
  ? string
  : IsComputed<Name> extends true
    ? Name
    : [Exclude<Name, undefined>] extends [KnownName]
      ? Name
      : KnownName;

/** The arguments after a route's name. `Given` is the type of the params that the caller passes. */
export type RouteArguments<Name, Given, Options> = [KnownName] extends [never]
  ? [params?: RouteParams, options?: Options]
  : string extends keyof Given
    ? [params?: Given, options?: Options]
    : [Name] extends [KnownName]
      ? ArgumentsFor<ParamsOf<Name>, Options>
      : [params?: object, options?: Options];

type ParamsOf<Name> = Name extends KnownName
  ? [keyof RouteTable[Name]] extends [never]
    ? NoParams
    : RouteTable[Name]
  : never;

type ArgumentsFor<Params, Options> =
  Record<never, never> extends Params ? [params?: Params, options?: Options] : [params: Params, options?: Options];
