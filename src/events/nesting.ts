import { BelfryError } from '../errors/index.ts';

/** Much deeper than any intended nesting, and well below the depth at which the stack overflows. */
const MAX_DEPTH = 400;

/** How much a trigger and a forward each add to the depth. Forwarding cannot loop, so only the stack size limits it. */
export const TRIGGER = 3;
export const FORWARD = 1;

/** The total weight of the triggers and emits that are on the call stack now. */
const stack = { depth: 0 };

export function enterTrigger(name: string, weight: number = TRIGGER): void {
  if (stack.depth >= MAX_DEPTH * TRIGGER) throw endlessError(name);
  stack.depth += weight;
}

export function leaveTrigger(weight: number = TRIGGER): void {
  stack.depth -= weight;
}

function endlessError(name: string): BelfryError {
  return new BelfryError('BELFRY_ENDLESS_TRIGGER', `"${name}" was triggered inside ${MAX_DEPTH} other triggers.`, {
    hint: 'A listener triggers the event that it listens to, directly or through another event. Give it a condition to stop.',
  });
}
