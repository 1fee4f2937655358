import type { Class } from './event-types.ts';

/** Tells a class from other functions: only the `prototype` of a class cannot be assigned. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function') return false;
  const prototype = Object.getOwnPropertyDescriptor(value, 'prototype');
  // Freezing a plain function has the same effect, so for a frozen one its keyword decides.
  return prototype?.writable === false && (!Object.isFrozen(value) || String(value).startsWith('class'));
}
