import type { ShortType } from './short-types.ts';

/** A route's parameters. Captures are strings; defaults keep their own type. */
export type RouteParams = Record<string, unknown>;

/** The route that a request matched. A child's name is joined to its parents' with `/`. */
export interface RouteMatch {
  name: string;
  params: RouteParams;
}

/** Routes by name. `null` removes a route that earlier configuration declared. */
export type Routes = Readonly<Record<string, RouteDefinition | null>>;

interface Placement {
  /**
   * Sibling routes are tried from the highest priority down. Among equal priorities, the last declared is tried first.
   * The default is 0.
   */
  readonly priority?: number;
  /** Lets a route that has `childRoutes` match on its own. */
  readonly mayTerminate?: boolean;
  readonly childRoutes?: Routes;
}

interface Typed<Type, Options> extends Placement {
  readonly type: Type;
  readonly options: Options & { readonly defaults?: Readonly<RouteParams> };
}

interface PatternOptions {
  readonly route: string;
  /** A regular expression, as a string without anchors, for each parameter that needs one. */
  readonly constraints?: Readonly<Record<string, string | null>>;
}

/** Changes part of a route that earlier configuration declared. */
interface Override extends Placement {
  readonly type?: undefined;
  readonly options?: Partial<PatternOptions> & {
    readonly regex?: string;
    readonly spec?: string;
    readonly verb?: string;
    readonly scheme?: string;
    readonly defaults?: Readonly<RouteParams>;
  };
}

/** The form for JSON and YAML. Without `route`, it changes part of a route that earlier configuration declared. */
interface OneLine extends Omit<Placement, 'mayTerminate'> {
  readonly type?: undefined;
  readonly options?: undefined;
  readonly mayTerminate?: undefined;
  /** The methods and the path, such as `GET /products/:id`. A group has only a path. */
  readonly route?: string;
  readonly controller?: (abstract new (...args: never) => object) | string;
  readonly action?: string | null;
  readonly constraints?: PatternOptions['constraints'];
  readonly defaults?: Readonly<RouteParams>;
}

/** One route. Without `type` it only overrides parts of a route of the same name from earlier configuration. */
export type RouteDefinition =
  | Typed<'literal', { readonly route: string }>
  | Typed<'segment', PatternOptions>
  | Typed<'regex', { readonly regex: string; readonly spec: string }>
  | Typed<'method', { readonly verb: string }>
  | Typed<'hostname', PatternOptions>
  | Typed<'scheme', { readonly scheme: string }>
  | Typed<ShortType, PatternOptions>
  | OneLine
  | Override;

/** What to add to an assembled URL. */
export interface AssembleOptions {
  /** Written in key order. `undefined` and `null` are skipped, and a list repeats its key. */
  readonly query?: Readonly<Record<string, unknown>> | undefined;
  readonly fragment?: string | undefined;
  /** Makes the URL absolute, with the scheme, host and port of `requestUrl`. */
  readonly forceCanonical?: boolean | undefined;
  /** The absolute URL of the current request. It supplies a scheme or host that the route lacks. */
  readonly requestUrl?: string | undefined;
  /** A prefix for the path, such as `/shop`. */
  readonly basePath?: string | undefined;
}

/** A route that a request can match, combined with its parents. */
export interface RouteDescription {
  name: string;
  /** The joined path patterns as written, or `*` if the route matches any path. */
  pattern: string;
  /** `undefined` if the route accepts any method. */
  methods: string[] | undefined;
  host: string | undefined;
  scheme: string | undefined;
  defaults: RouteParams;
  constraints: Record<string, string>;
  /** The names that the host and path can capture. */
  parameters: string[];
}

/** Where a request was sent. Both members may be slow getters. `host` may have a port, and may be in any case. */
export interface RequestOrigin {
  readonly host: string;
  readonly scheme: string;
}

export interface UnreachableRoute {
  name: string;
  shadowedBy?: string;
  reason: string;
}
