import { andThen, isThenable } from '../../events/internal.ts';
import { catchEarlyStreamErrors } from '../../http/index.ts';
import { hasResponse, isAnswered } from './answered.ts';
import type { MvcEvent } from './mvc-event.ts';

/** The promise that the inherited `onDispatch` returns to a custom one. It records whether it has been awaited. */
class PendingAction extends Promise<unknown> {
  static override readonly [Symbol.species] = Promise;
  isAwaited = false;
  isSettled = false;

  // oxlint-disable-next-line no-thenable -- it is a promise
  override then<Done = unknown, Failed = never>(
    onDone?: ((value: unknown) => Done | PromiseLike<Done>) | null,
    onFailed?: ((error: unknown) => Failed | PromiseLike<Failed>) | null,
  ): Promise<Done | Failed> {
    this.isAwaited = true;
    return super.then(onDone, onFailed);
  }
}

/** Belfry's own `onDispatch` methods. They return the action's promise, so nothing has to watch it. */
export const BUILT_IN_DISPATCHERS: Set<unknown> = new Set();

const pendingActions = new WeakMap<MvcEvent, PendingAction>();

/** The listener `belfry.action`. */
export function runAction(e: MvcEvent): unknown {
  checkClient(e);
  const { onDispatch } = e.controller!;
  const result = onDispatch.call(e.controller, e);
  return BUILT_IN_DISPATCHERS.has(onDispatch) ? result : andThen(result, (given) => withOutcomeOfAction(given, e));
}

/**
 * Whether the action may start. A custom `onDispatch` may have refused, or timed out, before it calls the inherited
 * one.
 */
export function mayRunAction(e: MvcEvent): boolean {
  const { interruption } = e.requestContext;
  if (interruption !== undefined) throw interruption;
  if (e.progress === 'acted') return true;
  if (isAnswered(e) || e.propagationStopped) return false;
  checkClient(e);
  return true;
}

/** Sets `e.result` at once, so that a custom `onDispatch` can read it, and need not return it. */
export function keepResult(e: MvcEvent, result: unknown): unknown {
  catchEarlyStreamErrors(result);
  if (!isThenable(result)) return result === undefined ? e.result : (e.result = result);
  // With no override to read it, the controller's dispatch stores the result, and one promise is saved.
  if (BUILT_IN_DISPATCHERS.has(e.controller!.onDispatch)) return result;
  const kept = Promise.resolve(result).then((value) =>
    e.requestContext.interruption === undefined ? keepResult(e, value) : value,
  );
  const pending = new PendingAction((resolve, reject) => kept.then(resolve, reject));
  const settle = (): boolean => (pending.isSettled = true);
  void Promise.prototype.then.call(pending, settle, settle);
  pendingActions.set(e, pending);
  return pending;
}

/** If a custom `onDispatch` calls `super.onDispatch(e)` and does not return it, this still waits for the action. */
function withOutcomeOfAction(given: unknown, e: MvcEvent): unknown {
  const pending = pendingActions.get(e);
  if (pending === undefined) return given;
  // The custom method has handled the outcome, or has raced the action against something else and answered without it.
  if (pending.isAwaited && (pending.isSettled || given !== undefined || hasResponse(e))) return given;
  return pending.then(() => given);
}

/**
 * Skips a GET or HEAD whose client has disconnected. Other methods still run, because the client may rely on their
 * changes.
 */
function checkClient({ request }: MvcEvent): void {
  if (request.method === 'GET' || request.method === 'HEAD') request.throwIfClientHasLeft();
}
