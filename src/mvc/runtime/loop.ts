import { invalidArgument } from '../../errors/index.ts';
import { createHandle, currentScope, type Handle, Scope } from '../../events/internal.ts';

/** Node runs a timer with a longer delay immediately. */
const MAX_MS = 2 ** 31 - 1;

/**
 * Node's timers as a service. Each callback runs outside any request, its failure goes to `runtime.error`, and closing
 * the application cancels it, or waits for it if it is running.
 */
export class Loop {
  readonly #root: Scope;
  readonly #handles = new Set<Handle>();
  /** The running callbacks, by their scope. */
  readonly #running = new Map<Scope | undefined, Promise<void>>();
  #isClosed = false;

  /** @internal */
  constructor(root: Scope) {
    this.#root = root;
  }

  /** Runs the callback once, on the next turn of the event loop. */
  nextTick(callback: () => unknown): Handle {
    return this.#schedule('nextTick', callback, false, (run) => {
      const immediate = setImmediate(run);
      return () => clearImmediate(immediate);
    });
  }

  /** Runs the callback once, after `ms`. */
  after(ms: number, callback: () => unknown): Handle {
    checkDelay(ms, 0);
    return this.#schedule('after', callback, false, (run) => {
      const timer = setTimeout(run, ms);
      return () => clearTimeout(timer);
    });
  }

  /** Runs the callback every `ms`. A call is skipped if the previous one is still running. */
  every(ms: number, callback: () => unknown): Handle {
    checkDelay(ms, 1);
    return this.#schedule('every', callback, true, (run) => {
      const timer = setInterval(run, ms);
      return () => clearInterval(timer);
    });
  }

  /** @internal A callback may await `close()`. Closing must not wait for that callback, or both would wait forever. */
  stopWaitingForCaller(): void {
    this.#running.delete(currentScope());
  }

  /** @internal Cancels all timers permanently, and settles when the running callbacks have finished. */
  async close(): Promise<void> {
    this.#isClosed = true;
    for (const handle of this.#handles) handle.cancel();
    await Promise.all(this.#running.values());
  }

  #schedule(kind: string, callback: () => unknown, repeats: boolean, start: (run: () => void) => () => void): Handle {
    if (typeof callback !== 'function') throw invalidArgument('A callback', 'a function', callback);
    const origin = `Loop.${kind}(${callback.name})`;
    if (this.#isClosed) return createHandle(() => {});
    let isRunning = false;
    const run = (): void => {
      if (!repeats) handle.cancel();
      if (isRunning) return;
      isRunning = true;
      const scope = new Scope(this.#root.shared, false);
      let settle!: () => void;
      this.#running.set(scope, new Promise((resolve) => (settle = resolve)));
      void scope.run(async () => {
        await this.#supervise(callback, origin);
        this.#running.delete(scope);
        isRunning = false;
        settle();
      });
    };
    const stop = this.#root.run(start, run);
    const handle = createHandle(() => {
      stop();
      this.#handles.delete(handle);
    });
    this.#handles.add(handle);
    return handle;
  }

  async #supervise(callback: () => unknown, origin: string): Promise<void> {
    try {
      await callback();
    } catch (error) {
      this.#root.shared.onFailure!(error, origin);
    }
  }
}

function checkDelay(ms: number, least: number): void {
  if (typeof ms !== 'number' || !(ms >= least && ms <= MAX_MS))
    throw invalidArgument('A delay', `a number of milliseconds from ${least} to ${MAX_MS}`, ms);
}
