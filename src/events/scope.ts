import { AsyncLocalStorage, AsyncResource } from 'node:async_hooks';
import type { Author } from './origin.ts';
import type { Registration } from './registration.ts';
import type { RequestListeners } from './registry.ts';
import type { SharedEventManager } from './shared-event-manager.ts';

const storage = new AsyncLocalStorage<Scope | undefined>();
/** An async context with no request and no transaction. */
const EMPTY_CONTEXT = new AsyncResource('belfry.empty');
let scopeCount = 0;

/** Runs work in an async context that was captured earlier. */
export type Reenter = <Result>(work: () => Result) => Result;

/** Work that has a time limit. A trigger tells it which listeners are pending, and stops when it has been interrupted. */
export interface Interruptible {
  /** The listeners whose promises are pending, so that a timeout error can name them. */
  waitingFor: Registration[] | undefined;
  /** Gets a new error at each timeout. An interruptible trigger that was waiting then calls no more listeners. */
  readonly interruption: Error | undefined;
}

/**
 * Says which application, and which request if any, the running code belongs to. It holds the listeners that end with
 * the request. Higher layers extend it with their own state.
 */
export class Scope {
  /** Lets an object remember the scope that created it, without keeping the request in memory. */
  readonly id: number = ++scopeCount;
  readonly shared: SharedEventManager;
  /** True for a request, a job or a command; false for the boot and for whatever runs outside any request. */
  readonly isRequest: boolean;
  /** During the boot, the module or file whose code is running. */
  readonly author: Author | undefined;
  listeners: RequestListeners | undefined = undefined;
  ended: boolean = false;

  constructor(shared: SharedEventManager, isRequest: boolean, author?: Author) {
    this.shared = shared;
    this.isRequest = isRequest;
    this.author = author;
  }

  /** The work in this scope that has a time limit. Only the scope of an HTTP request has any. */
  get interruptible(): Interruptible | undefined {
    return undefined;
  }

  /** Whether the running code was started by a listener of `runtime.error`. */
  get isReporting(): boolean {
    return false;
  }

  /** Returns a view of this scope in which `isReporting` is true. The listeners of `runtime.error` run in it. */
  reporting(): Scope {
    return new Proxy(this, { get: (scope, key) => key === 'isReporting' || Reflect.get(scope, key) });
  }

  run<Result, Argument = void>(work: (argument: Argument) => Result, argument?: Argument): Result {
    return storage.run(this, work, argument as Argument);
  }

  /** Whether the running code belongs to this scope. */
  get isCurrent(): boolean {
    return storage.getStore()?.id === this.id;
  }

  /**
   * Runs work in this scope. If the caller is in another scope, the work inherits none of its async context, not even
   * its transaction.
   */
  enter<Result>(work: () => Result): Result {
    return this.isCurrent ? work() : runIn(this, EMPTY_CONTEXT, work);
  }

  /** Captures the caller's async context, including its transaction, if the caller belongs to this scope. */
  capture(): Reenter {
    const context = this.isCurrent ? new AsyncResource('belfry.bound') : EMPTY_CONTEXT;
    return (work) => runIn(this, context, work);
  }

  /** Removes the request's listeners. If leftover work of the request attaches one later, only that work sees it. */
  end(): void {
    this.ended = true;
    this.listeners?.release();
    this.listeners = undefined;
  }
}

export function currentScope(): Scope | undefined {
  return storage.getStore();
}

/**
 * Returns the scope of the current request, job or command, if it belongs to the application with this shared manager.
 */
export function requestScopeOf(shared: SharedEventManager | undefined): Scope | undefined {
  if (shared === undefined) return undefined;
  const scope = storage.getStore();
  return scope !== undefined && scope.isRequest && scope.shared === shared ? scope : undefined;
}

function runIn<Result>(target: Scope, context: AsyncResource, work: () => Result): Result {
  // `isReporting` must be kept, or a `runtime.error` listener could cause an endless series of failures.
  const scope = storage.getStore()?.isReporting ? target.reporting() : target;
  // Before Node 24, `run` writes to the running resource, so a nested call would see the stores of the outer one.
  const copy = context.runInAsyncScope(() => new AsyncResource('belfry.call'));
  return copy.runInAsyncScope(() => scope.run(work));
}
