import { AsyncLocalStorage } from 'node:async_hooks';
import { type Application, BelfryError, type Provider } from '../../../index.ts';
import { type Hook, TransactionFrame, type TransactionSource } from './transaction-frame.ts';
import { RequestDeadline } from './request-deadline.ts';

const SCOPE = Symbol('belfry.db.scope');

/** Provides an object that identifies the current request, job or command. */
export const SCOPE_PROVIDER: Provider = { token: SCOPE, lifetime: 'request', useFactory: () => ({}) };

/** Tracks the transaction of the running code, and runs transactions and their hooks. */
export class Transactions {
  readonly #application: Application;
  readonly #storage = new AsyncLocalStorage<TransactionFrame | 'outside'>();
  /** An abort function for each open outermost transaction. */
  readonly #open = new Set<(reason: unknown) => Promise<void>>();

  constructor(application: Application) {
    this.#application = application;
  }

  /**
   * Returns the frame that a query belongs to, or `undefined` if it runs outside a transaction. Work that continues
   * after a commit runs outside. After a rollback only reads run outside, so that the other branch of a failed
   * `Promise.all` cannot commit half of the work.
   */
  frameFor(writes: boolean, pinned?: TransactionFrame): TransactionFrame | undefined {
    const stored = this.#storage.getStore();
    let frame = stored === 'outside' ? undefined : stored;
    if (pinned !== undefined)
      return frame?.root === pinned.root && frame.state === 'open' && pinned.state === 'open' ? frame : pinned;
    // A singleton is built outside the request that first asks for it, and so outside that request's transaction.
    if (frame?.scope !== undefined && this.#scope() === undefined) return undefined;
    for (; frame !== undefined; frame = frame.parent) {
      if (frame.state === 'open' || (frame.state === 'rolled back' && frame.isCallbackRunning)) return frame;
      if (frame.state !== 'committed' && writes && !frame.hasReportedError) return frame;
    }
    return undefined;
  }

  outside<Result>(work: () => Result): Result {
    return this.#storage.run('outside', work);
  }

  /** Whether the running code belongs to a request that has timed out. Work in `outside` may outlive its request. */
  hasRequestTimedOut(): boolean {
    return this.#storage.getStore() !== 'outside' && RequestDeadline.of(this.#application)?.hasPassed === true;
  }

  /** Lets the `runtime.error` listeners of an error reported inside a transaction write after its rollback. */
  noteReportedError(): void {
    const stored = this.#storage.getStore();
    for (let frame = stored === 'outside' ? undefined : stored; frame; frame = frame.parent)
      frame.hasReportedError = true;
  }

  addHook(kind: keyof TransactionFrame['hooks'], hook: Hook, pinned?: TransactionFrame): void {
    if (typeof hook !== 'function') throw new BelfryError('BELFRY_INVALID_ARGUMENT', `${kind} needs a function.`);
    const frame = this.frameFor(true, pinned);
    if (frame?.state === 'open') frame.hooks[kind].push(hook);
    else if (frame?.state === 'rolled back') {
      // The hook runs at once. For example, a payment that succeeds after the timeout must still be refunded.
      if (kind === 'afterRollback')
        void frame.rollBack(frame.reason).then(() => this.#runHooks(kind, [hook], frame.reason));
    } else {
      throw new BelfryError('BELFRY_DB_TRANSACTION', `${kind} was called outside a transaction.`, {
        hint: 'Call it inside db.transaction().execute(), or ask db.isTransaction first.',
      });
    }
  }

  async run<Result>(
    source: TransactionSource,
    pinned: TransactionFrame | undefined,
    work: (frame: TransactionFrame) => Promise<Result>,
  ): Promise<Result> {
    const parent = this.frameFor(true, pinned);
    if (parent !== undefined) return this.#complete(await parent.nest(), work);

    const scope = this.#scope();
    const deadline =
      scope && this.#storage.getStore() !== 'outside' ? RequestDeadline.of(this.#application) : undefined;
    deadline?.check();
    const frame = await TransactionFrame.begin(source, scope);
    const abort = (reason: unknown): Promise<void> => this.#rollBack(frame, reason, true);
    const stopWatching = deadline?.watch(abort);
    this.#open.add(abort);
    try {
      return await this.#complete(frame, async () => {
        deadline?.check();
        const result = await work(frame);
        deadline?.check();
        return result;
      });
    } finally {
      stopWatching?.();
      this.#open.delete(abort);
    }
  }

  /** Rolls back whatever is still open. */
  async close(): Promise<void> {
    const reason = new BelfryError('BELFRY_CLOSED', 'The application was closed during a transaction.');
    await Promise.all([...this.#open].map((abort) => abort(reason)));
  }

  async #complete<Result>(
    frame: TransactionFrame,
    work: (frame: TransactionFrame) => Promise<Result>,
  ): Promise<Result> {
    let result: Result;
    try {
      result = await this.#storage.run(frame, work, frame);
      await frame.commit();
    } catch (error) {
      const rolledBack = this.#rollBack(frame, error, false);
      frame.isCallbackRunning = false;
      await rolledBack;
      throw error;
    }
    frame.isCallbackRunning = false;
    await this.#runHooks('afterCommit', frame.hooks.afterCommit.splice(0));
    return result;
  }

  async #rollBack(frame: TransactionFrame, reason: unknown, interrupt: boolean): Promise<void> {
    await frame.rollBack(reason, interrupt);
    if (frame.state !== 'rolled back') return;
    await this.#runHooks('afterRollback', frame.hooks.afterRollback.splice(0).reverse(), frame.reason, frame.parent);
  }

  /** A savepoint's hooks run in the enclosing transaction. On SQLite they could not write anywhere else. */
  async #runHooks(kind: string, hooks: Hook[], reason?: unknown, enclosing?: TransactionFrame): Promise<void> {
    for (const hook of hooks) {
      try {
        await this.#storage.run(enclosing?.state === 'open' ? enclosing : 'outside', hook, reason);
      } catch (error) {
        this.outside(() => this.#application.reportError(error, `an ${kind} hook`));
      }
    }
  }

  #scope(): object | undefined {
    try {
      return this.#application.services.get<object>(SCOPE);
    } catch {
      return undefined;
    }
  }
}
