import { describeValue } from '../errors/index.ts';
import { type MaybePromise, isThenable, type Wait } from '../events/internal.ts';

type Disposer = (this: object) => unknown;

export function disposerOf(instance: unknown): Disposer | undefined {
  if (typeof instance !== 'object' || instance === null) return undefined;
  const {
    dispose,
    [Symbol.asyncDispose]: asyncDispose,
    [Symbol.dispose]: syncDispose,
  } = instance as Record<PropertyKey, unknown>;
  const disposer = typeof dispose === 'function' ? dispose : (asyncDispose ?? syncDispose);
  return typeof disposer === 'function' ? (disposer as Disposer) : undefined;
}

/**
 * Disposes the instances from last to first, and empties the list. A failure is reported, and the rest are still
 * disposed. `onDisposed` is called as soon as a disposer has returned.
 */
export function disposeAll(
  instances: object[],
  report: (error: unknown, origin: string) => void,
  onDisposed: (instance: object) => void,
  wait?: Wait,
): MaybePromise<void> {
  for (let instance = instances.pop(); instance !== undefined; instance = instances.pop()) {
    try {
      const result = disposerOf(instance)?.call(instance);
      if (!isThenable(result)) continue;
      const origin = originOf(instance);
      return Promise.resolve(wait?.(result, origin) ?? result)
        .catch((error: unknown) => report(error, origin))
        .then(() => disposeAll(instances, report, onDisposed, wait));
    } catch (error) {
      report(error, originOf(instance));
    } finally {
      onDisposed(instance);
    }
  }
  return undefined;
}

function originOf(instance: object): string {
  return `the disposal of ${describeValue(instance)}`;
}
