import type { CharSet } from './char-set.ts';
import { mayBeEmpty, type Expression, type Repeat } from './expression.ts';

export const TEXT = 0;
/** Matches one character of the set. */
export const ONE = 1;
/** Matches as many characters of the set as possible, and backtracks one character at a time. */
export const RUN = 2;
/** Continues at `next`. If that fails, continues at `other`. */
export const FORK = 3;
export const JUMP = 4;
/** Saves the current position in the mark numbered `other`. */
export const MARK = 5;
export const ASSERT = 6;

/** All operations use the same object shape, which keeps the matcher's loop monomorphic. */
export interface Instruction {
  op: number;
  next: number;
  other: number;
  /** For a choice point, its row in the table of visited states. */
  row: number;
  text: string;
  set: CharSet | undefined;
  regex: RegExp | undefined;
}

export interface Program {
  readonly instructions: readonly Instruction[];
  readonly rows: number;
}

/** A counted repeat is unrolled, so a limit is needed for patterns such as `x{100000}`. */
const MAX_INSTRUCTIONS = 5000;

/** Returns `undefined` if only the JavaScript engine can match this expression correctly. */
export function compileProgram(expression: Expression): Program | undefined {
  const instructions: Instruction[] = [];
  let rows = 0;

  function add(op: number, { other = 0, text = '', set, regex }: Partial<Instruction> = {}): Instruction {
    const row = op === RUN || op === FORK ? rows++ : 0;
    const instruction = { op, next: instructions.length + 1, other, row, text, set, regex };
    instructions.push(instruction);
    return instruction;
  }

  function emit(node: Expression): boolean {
    switch (node.kind) {
      case 'text':
        add(TEXT, node);
        return true;
      case 'set':
        add(ONE, node);
        return true;
      case 'assertion':
        add(ASSERT, node);
        return true;
      case 'sequence':
        return node.items.every(emit);
      case 'capture':
        add(MARK, { other: node.slot * 2 });
        if (!emit(node.body)) return false;
        add(MARK, { other: node.slot * 2 + 1 });
        return true;
      case 'choice':
        return emitChoice(node.items);
      case 'repeat':
        return emitRepeat(node);
      default:
        return false;
    }
  }

  function emitChoice(items: readonly Expression[]): boolean {
    const exits: Instruction[] = [];
    for (const item of items.slice(0, -1)) {
      const fork = add(FORK);
      if (!emit(item)) return false;
      exits.push(add(JUMP));
      fork.other = instructions.length;
    }
    if (!emit(items.at(-1)!)) return false;
    for (const exit of exits) exit.next = instructions.length;
    return true;
  }

  function emitRepeat({ body, min, max, lazy }: Repeat): boolean {
    // A loop that can repeat without consuming text would reach its own state again, and treat it as already failed.
    if (max > 1 && mayBeEmpty(body)) return false;
    for (let count = 0; count < min; count++) {
      if (instructions.length > MAX_INSTRUCTIONS || !emit(body)) return false;
    }
    if (max === Infinity && body.kind === 'set' && !lazy) {
      add(RUN, body);
      return true;
    }
    const top = instructions.length;
    const forks: Instruction[] = [];
    for (let left = max === Infinity ? 1 : max - min; left > 0; left--) {
      forks.push(add(FORK));
      if ((max > 1 && instructions.length > MAX_INSTRUCTIONS) || !emit(body)) return false;
    }
    if (max === Infinity) add(JUMP).next = top;
    for (const fork of forks) {
      fork.other = lazy ? fork.next : instructions.length;
      if (lazy) fork.next = instructions.length;
    }
    return true;
  }

  return emit(expression) ? { instructions, rows } : undefined;
}
