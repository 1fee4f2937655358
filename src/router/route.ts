import type { Part } from './definition.ts';
import { decodeCapture, hostnameOf } from './encoding.ts';
import { work, type Captures, type Matcher } from './matcher.ts';
import { Scanner } from './scanner.ts';
import type { RequestOrigin, RouteParams } from './types.ts';

/** A matcher, and the slot at which its captures start. */
interface Step {
  matcher: Matcher;
  readonly base: number;
}

interface Slot {
  /** `undefined` where a child's default overrides the capture. */
  name: string | undefined;
  readonly inPath: boolean;
}

/** All routes share this buffer, which is safe because matching is synchronous. */
const captures: Captures = [];

/**
 * A route that a request can match, together with its parents. Pass it only paths for which the index returned it,
 * because it does not compare its leading text again.
 */
export class Route {
  readonly name: string;
  /** Its position in the order in which routes are tried. */
  readonly rank: number;
  readonly chain: readonly Part[];
  readonly pathParts: readonly Part[];
  readonly hostParts: readonly Part[];
  /** `undefined` if the route accepts any method. */
  readonly methods: readonly string[] | undefined;
  readonly schemes: readonly string[];
  readonly defaults: Readonly<RouteParams>;
  /** Whether one pattern matches the whole path. Only then may that pattern backtrack to reach the end of the path. */
  readonly isStandalone: boolean;
  /** A method, hostname or scheme route with no parent and no children matches any path. */
  readonly takesAnyPath: boolean;
  readonly hasEmptyLiteral: boolean;
  readonly #pathSteps: Step[] = [];
  readonly #hostSteps: Step[] = [];
  readonly #slots: Slot[] = [];
  readonly #prefixLength: number = 0;
  readonly #controller: unknown;
  readonly #action: unknown;
  readonly #defaultNames: readonly string[];
  readonly #defaultValues: readonly unknown[];

  constructor(name: string, rank: number, chain: readonly Part[]) {
    this.name = name;
    this.rank = rank;
    this.chain = chain;
    this.pathParts = chain.filter((part) => part.matcher && part.type !== 'hostname');
    this.hostParts = chain.filter((part) => part.type === 'hostname');
    this.schemes = chain.filter((part) => part.type === 'scheme').map((part) => part.source.toLowerCase());
    this.isStandalone = chain.length === 1 && (!chain[0]!.childRoutes || chain[0]!.isShort);
    this.takesAnyPath = this.isStandalone && this.pathParts.length === 0;
    this.hasEmptyLiteral = chain.some((part) => part.type === 'literal' && part.source === '');

    const defaults: RouteParams = {};
    let methods: readonly string[] | undefined;
    for (const { type, matcher, verbs, defaults: own } of chain) {
      if (verbs) methods = methods?.filter((verb) => verbs.includes(verb)) ?? verbs;
      for (const [key, value] of own) defaults[key] = value;
      for (const slot of this.#slots) if (slot.name !== undefined && own.has(slot.name)) slot.name = undefined;
      if (!matcher) continue;
      const inPath = type !== 'hostname';
      (inPath ? this.#pathSteps : this.#hostSteps).push({ matcher, base: this.#slots.length });
      for (const parameter of matcher.names) this.#slots.push({ name: parameter, inPath });
    }
    this.methods = methods;
    this.defaults = defaults;
    this.#controller = defaults.controller;
    this.#action = defaults.action;
    this.#defaultNames = Object.keys(defaults).filter((key) => key !== 'controller' && key !== 'action');
    this.#defaultValues = this.#defaultNames.map((key) => defaults[key]);
    const first = this.#pathSteps[0];
    if (first?.matcher instanceof Scanner) [this.#prefixLength, first.matcher] = first.matcher.splitPrefix();
    while (captures.length < this.#slots.length) captures.push(undefined);
  }

  /**
   * Returns a new params object, or `undefined` if the route does not match. Without `method`, any method matches.
   * `origin` is read last, because its getters may be slow.
   */
  match(method: string | undefined, path: string, origin: RequestOrigin): RouteParams | undefined {
    work.routesTried++;
    if (method !== undefined && this.methods !== undefined && !this.methods.includes(method)) return undefined;
    if (!this.matchesPath(path)) return undefined;
    if (this.schemes.length + this.#hostSteps.length > 0 && !this.#matchesOrigin(origin)) return undefined;

    // Assigning to a fixed property name is much faster than to a computed key, and nearly every route has these two.
    const params: RouteParams = {};
    if (this.#controller !== undefined) params.controller = this.#controller;
    if (this.#action !== undefined) params.action = this.#action;
    const names = this.#defaultNames;
    for (let index = 0; index < names.length; index++) params[names[index]!] = this.#defaultValues[index];
    const slots = this.#slots;
    for (let index = 0; index < slots.length; index++) {
      const raw = captures[index];
      if (!raw) continue;
      const { name, inPath } = slots[index]!;
      const value = inPath ? decodeCapture(raw) : raw;
      if (value === undefined) return undefined;
      if (name !== undefined) params[name] = value;
    }
    return params;
  }

  matchesPath(path: string): boolean {
    if (this.hasEmptyLiteral) return false;
    const steps = this.#pathSteps;
    let at = this.#prefixLength;
    for (let index = 0; index < steps.length && at >= 0; index++) {
      const { matcher, base } = steps[index]!;
      at = matcher.match(path, at, this.isStandalone, captures, base);
    }
    return at === path.length || this.takesAnyPath;
  }

  #matchesOrigin(origin: RequestOrigin): boolean {
    if (!this.schemes.every((scheme) => scheme === origin.scheme.toLowerCase())) return false;
    if (this.#hostSteps.length === 0) return true;
    const host = hostnameOf(origin.host);
    return this.#hostSteps.every(({ matcher, base }) => matcher.match(host, 0, true, captures, base) >= 0);
  }
}
