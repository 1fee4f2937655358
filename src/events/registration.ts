import { toList } from './arguments.ts';
import type { AnyEvent, Listener, ListenerInfo, ListenerOptions } from './event-types.ts';
import type { Origin } from './origin.ts';

export const ANONYMOUS = '(anonymous)';

/** Marks a function that `guard()` has made. It is a global symbol, so that a second copy of Belfry knows it too. */
export const GUARD: unique symbol = Symbol.for('belfry.guard');

/** One call of `attach`. However many names and identifiers it gave, it runs at most once in a trigger. */
export class Registration {
  /** How many there have been, which is the `sequence` of the next. */
  static count: number = 0;
  readonly listener: Listener<AnyEvent>;
  readonly name: string;
  readonly priority: number;
  /** Whether the priority was given, rather than left to the default. */
  readonly hasPriority: boolean;
  readonly origin: Origin;
  readonly before: readonly string[];
  readonly after: readonly string[];
  readonly optional: boolean;
  readonly sequence: number = Registration.count++;
  readonly isGuard: boolean;
  /** Whether `times` or `delay` decides over each call. */
  readonly isCounted: boolean;
  /** The user's own function, where `listener` only leads to it. Tools look up its file and line. */
  implementation: unknown;
  /** Set once every name in `before` and `after` has been seen: a listener that leaves later is no misspelling. */
  namesVerified: boolean;
  /** Removes it from everywhere. The registry provides this. */
  cancel: () => void = () => {};
  /** Under how many identifiers and events it is still attached. */
  places: number = 0;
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
    return (this.#info ??= Object.freeze({ name: this.name, priority: this.priority, origin: String(this.origin) }));
  }

  /** Counts a trigger as it reaches the listener, not as it starts: overlapping triggers must not exceed `times`. */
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

/** An inline function under the key `listener` takes that key as its name, which says nothing. */
export function functionName(listener: { readonly name: string }): string | undefined {
  const name = listener.name.replace(/^(bound )+/, '');
  return name === '' || name === 'listener' ? undefined : name;
}
