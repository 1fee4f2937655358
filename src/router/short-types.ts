import { HTTP_METHODS } from '../conventions/index.ts';

type Method = (typeof HTTP_METHODS)[number];

/**
 * The `type` of a short route, which is what `route` and the one-line form produce. The methods are in `type`, not in
 * `options`, so that later configuration which sets another `type` replaces them too.
 */
export type ShortType = Method | `${Method},${string}` | 'ANY' | 'group';

export function isShortType(type: unknown): type is ShortType {
  if (typeof type !== 'string') return false;
  return type === 'ANY' || type === 'group' || type.split(',').every(isMethod);
}

export function isMethod(word: string): boolean {
  return (HTTP_METHODS as readonly string[]).includes(word);
}
