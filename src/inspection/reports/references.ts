/** A line of source code. */
export interface SourceLocation {
  /** The absolute path. */
  readonly file: string;
  readonly line: number;
  /** `file:line`, shortened for reading: from the application's root, or from a package's name. */
  readonly label: string;
}

/** One listener, and who attached it. */
export interface ListenerReference {
  readonly name: string;
  readonly priority: number;
  /** Absent for a listener from a config file or the application's options. */
  readonly module: string | undefined;
  /** Where its function is defined. */
  readonly location: SourceLocation | undefined;
  /** The line that attached it, or the config file that lists it. */
  readonly attachedAt: string | undefined;
  /** The identifiers that it is attached to, if it is a shared listener. */
  readonly sharedOn: readonly string[];
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly enabled: boolean;
  /** Short texts with further facts, such as its constraints. */
  readonly details: readonly string[];
}

/** The listeners of one event, in running order. A disabled one is listed where its priority would put it. */
export interface EventReference {
  readonly event: string;
  /**
   * The objects that trigger the event with exactly these listeners. For the kind `shared`, an identifier that no known
   * object has.
   */
  readonly sources: readonly string[];
  readonly kind: 'application' | 'controller' | 'service' | 'shared';
  readonly listeners: readonly ListenerReference[];
  /** Present if modules declare the event in `triggers`. `params` describes its schema, if it has one. */
  readonly declared?: { readonly modules: readonly string[]; readonly params: string | undefined };
}

/** One route that can be the result of a match. It includes the settings of its parents. */
export interface RouteReference {
  readonly name: string;
  /** Absent if it takes any method. */
  readonly methods: readonly string[] | undefined;
  readonly pattern: string;
  readonly host: string | undefined;
  readonly scheme: string | undefined;
  readonly constraints: Readonly<Record<string, string>>;
  /**
   * For example, `ProductController.showAction`. A part that the URL chooses is shown as `:controller` or `:action`.
   */
  readonly handler: string | undefined;
  readonly location: SourceLocation | undefined;
  /** The requirements that the listeners of `describeRoute` have added. */
  readonly requires: readonly string[];
  /** The modules and files that declare it. */
  readonly source: string | undefined;
  /** Why no request can reach it. */
  readonly unreachable: string | undefined;
}

/** @internal Why a request got a 404, and what it may have meant. */
export interface NotFoundReference {
  readonly problem: string;
  readonly kind: 'routes' | 'controllers' | 'actions';
  /** Nearest first. */
  readonly candidates: readonly { readonly text: string; readonly detail?: string; readonly reason?: string }[];
}
