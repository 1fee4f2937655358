import { BelfryError, describeValue } from '../errors/index.ts';

/** Extends a key path as a user would write it: `router.routes`, `listeners[2]`, `templates["blog.post"]`. */
export function joinKey(path: string, key: PropertyKey): string {
  if (typeof key !== 'string') return `${path}[${String(key)}]`;
  if (!/^[^\s.[\]"\p{C}]+$/u.test(key)) return `${path}[${JSON.stringify(key)}]`;
  return path === '' ? key : `${path}.${key}`;
}

/** Describes the type of a value. It never shows a string or a number, because either may be a password. */
export function kindOf(value: unknown): string {
  if (typeof value === 'string') return 'a string';
  if (typeof value === 'number' || typeof value === 'bigint') return `a ${typeof value}`;
  if (typeof value === 'function') return 'a function';
  return describeValue(value);
}

/** The error has no `cause`, because a parser's own error quotes the surrounding lines, which may contain secrets. */
export function syntaxError(file: string, line: number | undefined, problem: string, hint?: string): BelfryError {
  const place = line === undefined ? file : `${file}:${line}`;
  return new BelfryError('BELFRY_SYNTAX_ERROR', `${place}: ${problem.replace(/\.$/, '')}.`, { hint });
}

export function duplicateKeyError(file: string, line: number, key: string, firstLine: number): BelfryError {
  return new BelfryError(
    'BELFRY_DUPLICATE_CONFIG_KEY',
    `${file}:${line}: the key ${JSON.stringify(key)} was already set on line ${firstLine}.`,
    { hint: 'Join the two into one, or the second would silently replace the first.' },
  );
}

/** Returns the line number of an offset, counted from 1. */
export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}
