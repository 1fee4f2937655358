import { currentScope, type Scope } from '../../events/internal.ts';

/** A property of the scope, because listeners of `runtime.error` see their scope through a proxy. */
const WORK = Symbol('belfry.work');

interface Work {
  /** The scope that started the work, which may be waiting for it. */
  caller: Scope | undefined;
}

/**
 * Tracks the work that closing waits for, besides requests: calls of `runInScope`, and the report of an uncaught
 * exception.
 */
export class ScopedWork {
  readonly #running = new Set<Work>();
  readonly #reports = new Set<Work>();
  #onIdle: (() => void) | undefined;

  /** Returns the function to call when the work in `scope` is over. */
  begin(scope: Scope): () => void {
    const work: Work = { caller: currentScope() };
    Reflect.set(scope, WORK, work);
    this.#running.add(work);
    return () => {
      work.caller = undefined;
      this.#forget(work);
    };
  }

  awaitReport(report: unknown): void {
    const work: Work = { caller: undefined };
    this.#running.add(work);
    this.#reports.add(work);
    const end = (): void => this.#forget(work);
    Promise.resolve(report).then(end, end);
  }

  /** Work may await `close()`, so closing must not wait for that work. Returns the scopes that led to the call. */
  stopWaitingForCaller(): Scope[] {
    const scopes: Scope[] = [];
    for (let scope = currentScope(); scope !== undefined;) {
      scopes.push(scope);
      if (scope.isReporting) for (const report of this.#reports) this.#forget(report);
      const work = Reflect.get(scope, WORK) as Work | undefined;
      if (work !== undefined) this.#forget(work);
      scope = work?.caller;
    }
    return scopes;
  }

  get isIdle(): boolean {
    return this.#running.size === 0;
  }

  /** Settles when no work is running. */
  async idle(): Promise<void> {
    if (this.isIdle) return;
    await new Promise<void>((resolve) => (this.#onIdle = resolve));
  }

  /** Stops waiting for the work that is running now. */
  abandon(): void {
    for (const work of this.#running) this.#forget(work);
  }

  #forget(work: Work): void {
    this.#reports.delete(work);
    if (this.#running.delete(work) && this.isIdle) this.#onIdle?.();
  }
}
