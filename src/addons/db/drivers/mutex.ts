/** An asynchronous lock. Callers acquire it in the order in which they asked. */
export class Mutex {
  readonly #waiting = new Set<() => void>();
  #isLocked = false;

  /** Resolves to `true` when the caller holds the lock, or to `false` if `waitMs` passes first. */
  acquire(waitMs: number = Infinity): true | Promise<boolean> {
    if (!this.#isLocked) return (this.#isLocked = true);
    return new Promise((resolve) => {
      const enter = (): void => {
        clearTimeout(timer);
        resolve(true);
      };
      const onTimeout = (): void => resolve(!this.#waiting.delete(enter));
      const timer = waitMs === Infinity ? undefined : setTimeout(onTimeout, waitMs);
      this.#waiting.add(enter);
    });
  }

  release(): void {
    const [next] = this.#waiting;
    this.#isLocked = next !== undefined && this.#waiting.delete(next);
    next?.();
  }
}
