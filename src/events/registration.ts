import { toList } from './arguments.ts';
import type { AnyEvent, Listener, ListenerInfo, ListenerOptions } from './event-types.ts';
import type { Origin } from './origin.ts';

export const ANONYMOUS = '(anonymous)';

/**
 * Marks a function that `guard()` returned. It is a global symbol, so that a second copy of Belfry recognizes it too.
 */
export const GUARD: unique symbol = Symbol.for('belfry.guard');

/**
 * The result of one call of `attach`. It runs at most once per trigger, even if several of its names and identifiers
 * match.
 */
export class Registration {
  /** The number of registrations so far. It is the `sequence` of the next one. */
  static count: number = 0;
  readonly listener: Listener<AnyEvent>;
  readonly name: string;
  readonly priority: number;
  /** Whether the options set the priority explicitly. */
  readonly hasPriority: boolean;
  readonly origin: Origin;
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly optional: boolean;
  readonly sequence: number = Registration.count++;
  readonly isGuard: boolean;
  /** Whether it has the option `times` or `delay`, so that its calls must be counted. */
  readonly isCounted: boolean;
  /** The user's own function, if `listener` is only a wrapper. Tools use it to find the file and line. */
  implementation: unknown;
  /**
   * Set once every name in `before` and `after` has been found. If such a listener is detached later, its name is not
   * reported as a typo.
   */
  namesVerified: boolean;
  /** Removes the registration from all its identifiers and events. The registry assigns this function. */
  cancel: () => void = () => {};
  /** The number of slots (pairs of an identifier and an event) in which it is still attached. */
  slotCount: number = 0;
  #callsLeft: number;
  #triggersToSkip: number;
  #info: ListenerInfo | undefined;

  constructor(listener: Listener<AnyEvent>, options: ListenerOptions, origin: Origin) {
    this.listener = listener;
    this.implementation = listener;
    this.isGuard = GUARD in listener;
    this.name = options.name ?? functionName(listener) ?? origin.author.aggregate ?? ANONYMOUS;
    this.priority = options.priority ?? 1;
    this.hasPriority = options.priority !== undefined;
    this.origin = origin;
    this.before = [...toList(options.before)];
    this.after = [...toList(options.after)];
    this.optional = options.optional === true;
    this.namesVerified = this.optional || !this.isConstrained;
    this.isCounted = options.times !== undefined || options.delay !== undefined;
    this.#callsLeft = options.times ?? Infinity;
    this.#triggersToSkip = (options.delay ?? 1) - 1;
  }

  get isConstrained(): boolean {
    return this.before.length > 0 || this.after.length > 0;
  }

  get info(): ListenerInfo {
    return (this.#info ??= Object.freeze({
      name: this.name,
      priority: this.priority,
      origin: String(this.origin),
      ...(this.isGuard && { isGuard: true }),
    }));
  }

  /**
   * Counts a trigger, and returns whether the listener should run. A trigger is counted when it reaches the listener,
   * not when it starts, so that overlapping triggers cannot exceed `times`.
   */
  takeTurn(): boolean {
    if (this.#triggersToSkip > 0) {
      this.#triggersToSkip--;
      return false;
    }
    if (this.#callsLeft === 0) return false;
    if (--this.#callsLeft === 0) this.cancel();
    return true;
  }

  toString(): string {
    return `"${this.name}" (${String(this.origin)})`;
  }
}

/**
 * Returns a function's name, if it is useful. An inline function under the key `listener` is named "listener", which is
 * not.
 */
export function functionName(listener: { readonly name: string }): string | undefined {
  const name = listener.name.replace(/^(bound )+/, '');
  return name === '' || name === 'listener' ? undefined : name;
}
