import { BelfryError, didYouMean, invalidArgument } from '../errors/index.ts';
import type { Identifier, ListenerOptions, OneOrMany } from './event-types.ts';

const OPTION_NAMES = ['priority', 'name', 'before', 'after', 'optional', 'times', 'delay', 'signal', 'scope'];

export function toList<T>(value: OneOrMany<T> | undefined): readonly T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? (value as readonly T[]) : [value as T];
}

export function checkEventName(name: unknown): asserts name is string {
  if (typeof name !== 'string' || name === '') throw invalidArgument('An event name', 'a non-empty string', name);
}

export function checkListener(listener: unknown): void {
  if (typeof listener !== 'function') throw invalidArgument('A listener', 'a function', listener);
}

export function checkCount(what: string, count: unknown): void {
  if (!Number.isInteger(count) || (count as number) < 1) throw invalidArgument(what, 'a whole number from 1', count);
}

export function eventNameList(names: OneOrMany<string>): readonly string[] {
  const list = toList(names);
  if (list.length === 0) throw invalidArgument('The event', 'a name or a non-empty list of names', names);
  for (const name of list) checkEventName(name);
  return [...new Set(list)];
}

/** Validates the identifiers and removes duplicates, keeping the first of each. */
export function identifierList(identifiers: OneOrMany<Identifier>): readonly Identifier[] {
  const list = toList(identifiers);
  for (const identifier of list) {
    if (identifier === '' || !['string', 'symbol', 'function'].includes(typeof identifier)) {
      throw invalidArgument('An identifier', 'a class, a non-empty string or a symbol', identifier);
    }
  }
  return [...new Set(list)];
}

export function listenerOptions(given: number | ListenerOptions | undefined): ListenerOptions {
  if (given === undefined) return {};
  const options = typeof given === 'object' && given !== null ? given : { priority: given };
  for (const key of Object.keys(options)) {
    if (OPTION_NAMES.includes(key)) continue;
    throw new BelfryError('BELFRY_INVALID_ARGUMENT', `A listener has no option "${key}".`, {
      hint: didYouMean(key, OPTION_NAMES),
    });
  }
  const { priority, name, times, delay, signal, scope } = options;
  if (priority !== undefined && !Number.isFinite(priority))
    throw invalidArgument('A priority', 'a finite number', priority);
  for (const each of [...(name === undefined ? [] : [name]), ...toList(options.before), ...toList(options.after)]) {
    if (typeof each !== 'string' || each === '') throw invalidArgument('A listener name', 'a non-empty string', each);
  }
  if (times !== undefined) checkCount('"times"', times);
  if (delay !== undefined) checkCount('"delay"', delay);
  if (signal !== undefined && !(signal instanceof AbortSignal))
    throw invalidArgument('"signal"', 'an AbortSignal', signal);
  if (scope !== undefined && scope !== 'application' && scope !== 'request') {
    throw invalidArgument('"scope"', '"application" or "request"', scope);
  }
  return options;
}
