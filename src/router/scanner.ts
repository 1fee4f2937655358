import type { CharSet } from './char-set.ts';
import type { Expression } from './expression.ts';
import type { Captures, Matcher } from './matcher.ts';

/** Literal text, followed by a parameter if there is a `set`. */
interface ScanStep {
  readonly text: string;
  readonly set: CharSet | undefined;
}

/**
 * The fast path for the most common patterns, such as `/products/:id`. Each parameter ends at a character that it
 * cannot contain, so one pass from left to right decides the match.
 */
export class Scanner implements Matcher {
  readonly names: readonly string[];
  readonly expression: Expression;
  readonly #steps: readonly ScanStep[];

  /** Returns `undefined` if matching the pattern could need backtracking. */
  static for(items: readonly Expression[], names: readonly string[]): Scanner | undefined {
    const steps: ScanStep[] = [];
    let text = '';
    for (const [index, item] of items.entries()) {
      if (item.kind === 'text') {
        text += item.text;
        continue;
      }
      const run = item.kind === 'capture' ? item.body : undefined;
      if (run?.kind !== 'repeat' || run.body.kind !== 'set') return undefined;
      if (run.min !== 1 || run.max !== Infinity || run.lazy) return undefined;
      const next = items[index + 1];
      if (next && (next.kind !== 'text' || run.body.set.has(next.text.charCodeAt(0)))) return undefined;
      steps.push({ text, set: run.body.set });
      text = '';
    }
    if (text) steps.push({ text, set: undefined });
    return new Scanner(steps, { kind: 'sequence', items }, names);
  }

  private constructor(steps: readonly ScanStep[], expression: Expression, names: readonly string[]) {
    this.names = names;
    this.expression = expression;
    this.#steps = steps;
  }

  /** Returns the length of the pattern's leading text, and a scanner for the rest. */
  splitPrefix(): [length: number, rest: Scanner] {
    const steps = this.#steps.map(({ text, set }, index) => ({ text: index === 0 ? '' : text, set }));
    return [this.#steps[0]?.text.length ?? 0, new Scanner(steps, this.expression, this.names)];
  }

  match(path: string, start: number, toEnd: boolean, captures: Captures, base: number): number {
    const steps = this.#steps;
    let at = start;
    for (let index = 0; index < steps.length; index++) {
      const { text, set } = steps[index]!;
      if (text.length > 0 && !hasAt(path, text, at)) return -1;
      at += text.length;
      if (set === undefined) break;
      const from = at;
      while (at < path.length && set.has(path.charCodeAt(at))) at++;
      if (at === from) return -1;
      captures[base + index] = path.slice(from, at);
    }
    return toEnd && at !== path.length ? -1 : at;
  }
}

/** The same as `text.startsWith(part, at)`. */
export function hasAt(text: string, part: string, at: number): boolean {
  if (at + part.length > text.length) return false;
  for (let index = 0; index < part.length; index++) {
    if (text.charCodeAt(at + index) !== part.charCodeAt(index)) return false;
  }
  return true;
}
