import type { Expression } from './expression.ts';
import { work, type Captures, type Matcher } from './matcher.ts';
import { ASSERT, FORK, JUMP, MARK, ONE, RUN, TEXT, type Program } from './program.ts';
import { hasAt } from './scanner.ts';

// Buffers that all matches share, which is safe because matching is synchronous. A long text gets its own buffers, so
// that the shared ones do not grow.
const sharedVisited = new Int32Array(512);
const sharedStack: number[] = [];
const marks: number[] = [];

/**
 * Tries alternatives in the same order as a regular expression, but enters each choice point at most once per position,
 * because an attempt that failed there once would fail again. The time is therefore at most the pattern's size times
 * the text's length.
 */
export class Backtracker implements Matcher {
  readonly names: readonly string[];
  readonly expression: Expression;
  readonly #program: Program;

  constructor(program: Program, expression: Expression, names: readonly string[]) {
    this.names = names;
    this.expression = expression;
    this.#program = program;
  }

  match(text: string, start: number, toEnd: boolean, captures: Captures, base: number): number {
    const slots = this.names.length;
    for (let mark = 0; mark < slots * 2; mark++) marks[mark] = 0;
    const end = run(this.#program, text, start, toEnd);
    if (end < 0) return -1;
    for (let slot = 0; slot < slots; slot++) captures[base + slot] = text.slice(marks[slot * 2], marks[slot * 2 + 1]);
    return end;
  }
}

function run({ instructions, rows }: Program, text: string, start: number, toEnd: boolean): number {
  const width = text.length + 1;
  const words = ((rows * width) >>> 5) + 1;
  const short = words <= sharedVisited.length;
  const visited = short ? sharedVisited : new Int32Array(words);
  if (short) for (let word = 0; word < words; word++) visited[word] = 0;
  // The stack holds triples: an instruction with the lowest and highest position still to try, or ~mark with the mark's
  // old value.
  const stack = short ? sharedStack : [];
  let top = 0;
  let pc = 0;
  let at = start;
  let steps = 0;

  for (; ; steps++) {
    let alive = true;
    if (pc === instructions.length) {
      if (!toEnd || at === text.length) break;
      alive = false;
    } else {
      const instruction = instructions[pc]!;
      pc = instruction.next;
      switch (instruction.op) {
        case TEXT:
          alive = hasAt(text, instruction.text, at);
          at += instruction.text.length;
          break;
        case ONE:
          alive = at < text.length && instruction.set!.has(text.charCodeAt(at++));
          break;
        case RUN: {
          const row = instruction.row * width;
          const from = at;
          alive = visit(visited, row + at);
          if (!alive) break;
          while (at < text.length && instruction.set!.has(text.charCodeAt(at)) && visit(visited, row + at + 1)) at++;
          steps += at - from;
          if (at > from) top = push(stack, top, pc, from, at - 1);
          break;
        }
        case FORK:
          alive = visit(visited, instruction.row * width + at);
          if (alive) top = push(stack, top, instruction.other, at, at);
          break;
        case MARK:
          top = push(stack, top, ~instruction.other, marks[instruction.other]!, 0);
          marks[instruction.other] = at;
          break;
        case ASSERT:
          instruction.regex!.lastIndex = at;
          alive = instruction.regex!.test(text);
          break;
        case JUMP:
      }
    }
    if (alive) continue;

    for (; top > 0 && stack[top - 3]! < 0; top -= 3) marks[~stack[top - 3]!] = stack[top - 2]!;
    if (top === 0) {
      at = -1;
      break;
    }
    pc = stack[top - 3]!;
    at = stack[top - 1]!;
    if (at > stack[top - 2]!) stack[top - 1] = at - 1;
    else top -= 3;
  }
  work.steps += steps;
  return at;
}

/** Marks a state as visited, and returns whether this is the first visit. */
function visit(visited: Int32Array, state: number): boolean {
  const word = visited[state >>> 5]!;
  const bit = 1 << (state & 31);
  visited[state >>> 5] = word | bit;
  return (word & bit) === 0;
}

function push(stack: number[], top: number, target: number, low: number, high: number): number {
  stack[top] = target;
  stack[top + 1] = low;
  stack[top + 2] = high;
  return top + 3;
}
