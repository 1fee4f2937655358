/**
 * A value or a promise for it. The lifecycle stays synchronous until something returns a promise, because awaiting
 * every step would cost a sixth of its speed.
 */
export type MaybePromise<T> = T | PromiseLike<T>;

/**
 * Waits for one step in a sequence. It may stop waiting, so that the later steps still run. `step` is the step's name.
 */
export type Wait = (pending: PromiseLike<unknown>, step: string) => PromiseLike<unknown>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as { then?: unknown }).then === 'function';
}

/** Calls `next` with the value: immediately, or after the promise resolves. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

export function isAsyncFunction(value: unknown): boolean {
  return (
    typeof value === 'function' && (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === 'AsyncFunction'
  );
}
