import type { Socket } from 'node:net';
import type { FastifyReply } from 'fastify';

const waiting = new WeakMap<Socket, Set<() => void>>();

/**
 * Calls `callback` if the connection closes while this pipelined response still waits for its turn. Node emits no event
 * on the response in that case.
 */
export function onLostInPipeline({ raw: response, request }: FastifyReply, callback: () => void): void {
  if (response.socket !== null || response.writableFinished) return;
  const { socket } = request.raw;
  if (socket.destroyed) return callback();
  const callbacks = waiting.get(socket) ?? new Set();
  if (!waiting.has(socket)) {
    waiting.set(socket, callbacks);
    callOnClose(socket, callbacks);
  }
  callbacks.add(callback);
  response.once('socket', () => callbacks.delete(callback));
}

/** This is a separate function so that the listener's closure does not keep a request in memory. */
function callOnClose(socket: Socket, callbacks: Set<() => void>): void {
  socket.once('close', () => callbacks.forEach((callback) => callback()));
}

/** Whether a later request has already arrived on the same connection. Closing the connection would lose its response. */
export function hasPipelinedSuccessor({ request: { raw } }: FastifyReply): boolean {
  // Node has no public API for this. Its HTTP parser holds the latest request.
  const latest = (raw.socket as { parser?: { incoming?: unknown } | null } | null)?.parser?.incoming;
  return latest != null && latest !== raw;
}
