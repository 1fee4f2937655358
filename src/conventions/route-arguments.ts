import type { GeneratedTable, GeneratedTypes, IsComputed } from './generated-types.ts';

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
  ? [params?: Record<string, unknown>, options?: Options]
  : string extends keyof Given
    ? [params?: Given, options?: Options]
    : [Name] extends [KnownName]
      ? ArgumentsFor<ParamsOf<Name>, Given, Options>
      : [params?: object, options?: Options];

type ParamsOf<Name> = Name extends KnownName
  ? [keyof RouteTable[Name]] extends [never]
    ? NoParams
    : RouteTable[Name]
  : never;

type ArgumentsFor<Params, Given, Options> =
  Record<never, never> extends Params
    ? [params?: Checked<Params, Given>, options?: Options]
    : [params: Checked<Params, Given>, options?: Options];

/** The params of a route, for a function that always takes them. */
export type RouteParamsFor<Name, Given> = [KnownName] extends [never]
  ? Readonly<Record<string, unknown>>
  : string extends keyof Given
    ? Given
    : [Name] extends [KnownName]
      ? Checked<ParamsOf<Name>, Given>
      : object;

/**
 * Only `belfry typecheck` checks the values. The compiler cannot decide the check for a value whose type is a type
 * parameter, and reports an error that the command can leave out, but an editor cannot.
 */
type Checked<Params, Given> = 'routeValues' extends keyof GeneratedTypes
  ? [ValueProblems<Params, Given>] extends [never]
    ? Params
    : Record<ValueProblems<Params, Given>, true>
  : Params;

type ValueProblems<Params, Given> = {
  [Key in keyof Params & keyof Given & string]: unknown extends Given[Key]
    ? never
    : [Given[Key]] extends [null | undefined]
      ? Params extends Record<Key, unknown>
        ? [Given[Key]] extends [never]
          ? never
          : `belfry: The route's param '${Key}' needs a value.`
        : never
      : ValueProblem<Key, Given[Key]>;
}[keyof Params & keyof Given & string];

/** A value must be something that the router can write: a primitive, or an object with its own `toString`. */
type ValueProblem<Key extends string, Value> =
  Value extends PromiseLike<unknown>
    ? `belfry: The route's param '${Key}' is a promise. Write 'await' before it.`
    : Value extends Function
      ? `belfry: The route's param '${Key}' is a function. Call it.`
      : Value extends object
        ? string extends Value
          ? never
          : Value extends string | number | bigint
            ? never
            : 'toString' extends keyof Value
              ? never
              : `belfry: The route's param '${Key}' is an object. Pass one of its properties.`
        : never;
