import type { Expression } from './expression.ts';

/** Raw captures by slot; `undefined` or `''` where nothing was captured. */
export type Captures = (string | undefined)[];

/** Matches the text of one route, without its parents. */
export interface Matcher {
  /** The parameter that each slot fills. */
  readonly names: readonly string[];
  readonly expression: Expression;
  /**
   * Finds the first match at `start`, in a regular expression's order of preference, and returns its end or -1. With
   * `toEnd`, the match must reach the end of the text. A match fills all of its slots in `captures`, starting at index
   * `base`.
   */
  match(text: string, start: number, toEnd: boolean, captures: Captures, base: number): number;
}

/** Counts matching steps, so that tests can check how the cost grows without measuring time. */
export const work = { steps: 0, routesTried: 0 };

/** Matches with the JavaScript engine's `RegExp`. Slot `n` is filled from the named group `groups[n]`. */
export class NativeMatcher implements Matcher {
  readonly names: readonly string[];
  readonly expression: Expression;
  readonly #groups: readonly string[];
  readonly #prefix: RegExp;
  readonly #whole: RegExp;

  constructor(source: string, expression: Expression, names: readonly string[], groups: readonly string[]) {
    this.names = names;
    this.expression = expression;
    this.#groups = groups;
    this.#prefix = new RegExp(source, 'y');
    this.#whole = new RegExp(`(?:${source})$`, 'y');
  }

  match(text: string, start: number, toEnd: boolean, captures: Captures, base: number): number {
    const regex = toEnd ? this.#whole : this.#prefix;
    regex.lastIndex = start;
    const found = regex.exec(text);
    if (!found) return -1;
    for (let slot = 0; slot < this.#groups.length; slot++) captures[base + slot] = found.groups![this.#groups[slot]!];
    return regex.lastIndex;
  }
}
