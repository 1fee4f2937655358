import { executionAsyncResource } from 'node:async_hooks';

/**
 * Node's HTTP server calls `process.nextTick` several times for each request. If a full garbage collection finds no
 * live tick object, V8 discards their hidden class, and creating a tick object becomes several times slower from then
 * on. Booting an application can cause such a collection, so this module keeps one tick object alive from the start.
 */
const kept: object[] = [];
process.nextTick(() => kept.push(executionAsyncResource()));

export { kept };
