import type { Handle } from './handle.ts';

/**
 * Returns a promise for the value that `subscribe` delivers. An abort cancels the subscription and rejects the promise
 * with the signal's reason.
 */
export function nextOccurrence<Value>(
  subscribe: (deliver: (value: Value) => void) => Handle,
  signal: AbortSignal | undefined,
): Promise<Value> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      handle.cancel();
      reject(signal!.reason);
    };
    const handle = subscribe((value) => {
      signal?.removeEventListener('abort', abort);
      resolve(value);
    });
    signal?.addEventListener('abort', abort, { once: true });
  });
}
