import type { Class } from './event-types.ts';

/** Distinguishes a class from other functions: only a class has a read-only `prototype`. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function') return false;
  const prototype = Object.getOwnPropertyDescriptor(value, 'prototype');
  // A frozen plain function also has a read-only `prototype`, so for a frozen value the source text decides.
  return prototype?.writable === false && (!Object.isFrozen(value) || String(value).startsWith('class'));
}
