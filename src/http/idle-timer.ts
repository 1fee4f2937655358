import { AsyncResource } from 'node:async_hooks';
import { Socket } from 'node:net';

/**
 * Returns a `setTimeout` for sockets that starts the timer in the current async context.
 *
 * Node starts a connection's idle timer from the response that has just ended. The timer would inherit that request's
 * context, and keep its body, page and services in memory for as long as the connection is idle.
 */
export function timerInCurrentContext(): Socket['setTimeout'] {
  const context = new AsyncResource('belfry.connection');
  const { setTimeout } = Socket.prototype;
  return function (this: Socket, ms, callback) {
    return ms === 0 ? setTimeout.call(this, ms, callback) : context.runInAsyncScope(setTimeout, this, ms, callback);
  };
}
