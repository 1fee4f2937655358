/** The lifecycle stays synchronous until something really returns a promise; awaiting everything costs a sixth of its speed. */
export type MaybePromise<T> = T | PromiseLike<T>;

/** Waits for one step of several, and may give up on it so that the rest still run. `step` names it. */
export type Wait = (pending: PromiseLike<unknown>, step: string) => PromiseLike<unknown>;

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return typeof value === 'object' && value !== null && typeof (value as { then?: unknown }).then === 'function';
}

/** Goes on with `next` at once, or when `value` has settled. */
export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return isThenable(value) ? Promise.resolve(value).then(next) : next(value);
}

export function isAsyncFunction(value: unknown): boolean {
  return (
    typeof value === 'function' && (value as { [Symbol.toStringTag]?: string })[Symbol.toStringTag] === 'AsyncFunction'
  );
}
