type Resume = (result: unknown) => void;
type Fail = (error: unknown) => void;

/**
 * A trigger that is waiting for a listener. It can be awaited like a promise, but `follow` continues from it without
 * creating one. An async action suspends three things: the controller's `dispatch`, the application's `dispatch` and
 * the lifecycle. With `AsyncLocalStorage` active, a promise for each would cost more than all their listeners.
 */
export class Suspension implements PromiseLike<void> {
  #resume: Resume | undefined = undefined;
  #fail: Fail | undefined = undefined;
  #promise: Promise<unknown> | undefined = undefined;

  /** Calls `resume` or `fail` when `pending` has settled. Call it only once for each suspension. */
  static follow(pending: PromiseLike<unknown>, resume: Resume, fail: Fail): void {
    if (!(#promise in pending) || pending.#promise !== undefined)
      return void Promise.resolve(pending).then(resume, fail);
    pending.#resume = resume;
    pending.#fail = fail;
  }

  resolve(): void {
    if (this.#resume === undefined) this.#promise = Promise.resolve();
    else this.#resume(undefined);
  }

  reject(error: unknown): void {
    if (this.#fail === undefined) this.#promise = Promise.reject(error);
    else this.#fail(error);
  }

  // oxlint-disable-next-line no-thenable -- being awaited is its purpose
  then<Done = void, Failed = never>(
    onDone?: ((value: void) => Done | PromiseLike<Done>) | null,
    onFailed?: ((error: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Done | Failed> {
    this.#promise ??= new Promise((resolve, reject) => Suspension.follow(this, resolve, reject));
    return (this.#promise as Promise<void>).then(onDone, onFailed);
  }
}
