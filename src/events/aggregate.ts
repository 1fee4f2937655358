import { BelfryError, describeValue } from '../errors/index.ts';
import type { Handle } from './handle.ts';
import { currentScope, type Scope } from './scope.ts';

interface Tracker {
  readonly scope: Scope | undefined;
  readonly outer: Tracker | undefined;
  take(handle: Handle, request: object | undefined): void;
}

/** The aggregate whose `attach` or `attachShared` is on the call stack. */
let attaching: Tracker | undefined;

/**
 * Records a new handle with each aggregate that is attaching. A service that is built during that call has another
 * scope, so its handles are not recorded. `request` identifies the request that the listener belongs to, if any.
 */
export function trackHandle(handle: Handle, request: object | undefined): Handle {
  for (let tracker = attaching; tracker && tracker.scope === currentScope(); tracker = tracker.outer) {
    tracker.take(handle, request);
  }
  return handle;
}

/** Calls the method by which an aggregate attaches itself to this kind of manager. */
export function callAggregate(
  aggregate: unknown,
  key: 'attach' | 'attachShared',
  manager: object,
  priority: number | undefined,
): unknown {
  const methods = Object(aggregate) as Record<string, unknown>;
  const method = methods[key];
  if (typeof method === 'function') return Reflect.apply(method, aggregate, [manager, priority]);
  const [otherKey, otherManager] = key === 'attach' ? ['attachShared', 'the shared'] : ['attach', 'an event'];
  let hint = 'If it has only @listen methods, list it under "listeners".';
  if (typeof aggregate === 'function') hint = 'Pass an instance, or list the class under "listeners".';
  else if (otherKey in methods)
    hint = `It has ${otherKey}(), so pass it to attachAggregate() of ${otherManager} manager.`;
  const problem = `attachAggregate() needs an object with ${key}(), but got ${describeValue(aggregate)}.`;
  throw new BelfryError('BELFRY_INVALID_ARGUMENT', problem, { hint });
}

/**
 * A group of listeners that are attached and detached together. Define `attach(events)`, `attachShared(shared)` or
 * both. The class tracks every listener that those methods attach, and `detach()` removes them.
 */
export abstract class AbstractListenerAggregate {
  readonly #handles: Handle[] = [];
  /**
   * Handles are stored per request, so that a request cannot detach another request's listeners or leak its own
   * handles.
   */
  readonly #byRequest = new WeakMap<object, Handle[]>();

  constructor() {
    for (const key of ['attach', 'attachShared']) {
      const method: unknown = Reflect.get(this, key);
      if (typeof method !== 'function') continue;
      const value = (...args: unknown[]): unknown => this.#tracking(() => Reflect.apply(method, this, args));
      Object.defineProperty(this, key, { value, writable: true, configurable: true });
    }
  }

  /** Cancels every listener that this aggregate has attached, shared ones included, except those of other requests. */
  detach(): void {
    const ofRequest = this.#handlesOf(currentScope()?.listeners).splice(0);
    for (const handle of [...ofRequest, ...this.#handles.splice(0)]) handle.cancel();
  }

  /** Tracks a handle that is created later: after an `await`, or inside a listener. */
  protected track(handle: Handle): Handle {
    this.#handles.push(handle);
    return handle;
  }

  #handlesOf(request: object | undefined): Handle[] {
    if (request === undefined) return this.#handles;
    if (!this.#byRequest.has(request)) this.#byRequest.set(request, []);
    return this.#byRequest.get(request)!;
  }

  #tracking(attach: () => unknown): unknown {
    const outer = attaching;
    attaching = { scope: currentScope(), outer, take: (handle, request) => this.#handlesOf(request).push(handle) };
    try {
      return attach();
    } finally {
      attaching = outer;
    }
  }
}
