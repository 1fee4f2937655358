import { AsyncLocalStorage } from 'node:async_hooks';
import type { Application } from '../../../index.ts';

type Task = () => Promise<unknown>;

/**
 * Runs tasks with limited concurrency, outside the request, transaction and trace of the caller. Create it at boot,
 * because tasks run in the async context of the constructor.
 */
export class Background {
  readonly #inBootContext = AsyncLocalStorage.snapshot();
  readonly #application: Application;
  readonly #concurrency: number;
  readonly #waiting = new Set<Task>();
  readonly #running = new Set<Promise<void>>();

  constructor(application: Application, concurrency: number) {
    this.#application = application;
    this.#concurrency = concurrency;
  }

  add(task: Task): void {
    this.#waiting.add(task);
    this.#startNext();
  }

  /** Sets a timer. Unlike the timers of `Loop`, it still fires during `shutdown`. */
  after(ms: number, callback: () => void): NodeJS.Timeout {
    return this.#inBootContext(() => setTimeout(callback, ms));
  }

  /** Resolves when no task is left. */
  async idle(): Promise<void> {
    while (this.#running.size > 0) await Promise.all(this.#running);
  }

  #startNext(): void {
    const [task] = this.#waiting;
    if (task === undefined || this.#running.size >= this.#concurrency) return;
    this.#waiting.delete(task);
    const running: Promise<void> = this.#inBootContext(() => this.#runTask(task)).then(() => {
      this.#running.delete(running);
      this.#startNext();
    });
    this.#running.add(running);
  }

  async #runTask(task: Task): Promise<void> {
    // SQLite is synchronous, so without this pause a long series of jobs would block all requests.
    await new Promise((resolve) => setImmediate(resolve));
    try {
      await task();
    } catch (error) {
      this.#application.reportError(error, 'the queue');
    }
  }
}

/** Returns whether `work` settles before the deadline, which is a `performance.now()` value. */
export async function settlesBy(deadline: number, work: Promise<unknown>): Promise<boolean> {
  let timer: NodeJS.Timeout | undefined;
  const timeout = new Promise<boolean>(
    (resolve) => (timer = setTimeout(resolve, Math.max(0, deadline - performance.now()), false)),
  );
  const settled = (): boolean => true;
  return Promise.race([work.then(settled, settled), timeout]).finally(() => clearTimeout(timer));
}
