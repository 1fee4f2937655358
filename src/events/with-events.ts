import { BelfryError } from '../errors/index.ts';
import { EventManager } from './event-manager.ts';
import { isAsyncFunction, isThenable } from './maybe-promise.ts';

type Method = (this: object, ...args: unknown[]) => unknown;

/**
 * The event map of a method under `@withEvents()`.
 *
 * @example
 * class Catalogue extends EventManagerAware<MethodEvents<'find', [id: number], Product>> {}
 */
export type MethodEvents<Name extends string, Args extends unknown[], Result> = Record<
  `${Name}.pre`,
  { args: Args; result?: Result }
> &
  Record<`${Name}.post`, { args: Args; result: Result; skipped: boolean }> &
  Record<`${Name}.error`, { args: Args; error: unknown }>;

/**
 * Triggers events around a method of an event-aware class. On `<method>.pre`, a listener may change `params.args`, or
 * set `params.result` to skip the method. On `<method>.post`, it can read or replace `params.result`. If the method
 * fails, `<method>.error` is triggered with `params.error`, and the caller still gets that error.
 *
 * An `async` method awaits its listeners. Any other method stays synchronous, so its `pre` listeners must be
 * synchronous too.
 */
export function withEvents(): MethodDecorator {
  return (_prototype, key, descriptor) => {
    const method: unknown = descriptor?.value;
    if (typeof method !== 'function' || typeof key !== 'string') {
      throw new BelfryError('BELFRY_INVALID_DECORATOR', '@withEvents() belongs on a method with a string name.', {
        hint: 'It needs "experimentalDecorators": true in tsconfig.json.',
      });
    }
    const wrapped = isAsyncFunction(method) ? wrapAsync(key, method as Method) : wrapSync(key, method as Method);
    // Tools use `original` to find the method's file and line.
    Object.defineProperties(wrapped, { name: { value: key }, original: { value: method } });
    (descriptor as PropertyDescriptor).value = wrapped;
  };
}

interface Before {
  args: unknown[];
  result?: unknown;
}

function wrapAsync(name: string, method: Method): Method {
  return async function (...args) {
    const events = eventsOf(this, name);
    const before: Before = { args };
    await events.trigger(`${name}.pre`, this, before);
    const skipped = 'result' in before;
    return settle(events, name, this, before.args, skipped, () =>
      skipped ? before.result : method.apply(this, before.args),
    );
  };
}

function wrapSync(name: string, method: Method): Method {
  return function (...args) {
    const events = eventsOf(this, name);
    const before: Before = { args };
    events.triggerSync(`${name}.pre`, this, before);
    const skipped = 'result' in before;
    let result = before.result;
    try {
      if (!skipped) result = method.apply(this, before.args);
    } catch (error) {
      events.triggerSync(`${name}.error`, this, { args: before.args, error });
      throw error;
    }
    if (isThenable(result)) return settle(events, name, this, before.args, skipped, () => result);
    const after = { args: before.args, result, skipped };
    events.triggerSync(`${name}.post`, this, after);
    return after.result;
  };
}

async function settle(
  events: EventManager,
  name: string,
  target: object,
  args: unknown[],
  skipped: boolean,
  produce: () => unknown,
): Promise<unknown> {
  const after = { args, result: undefined as unknown, skipped };
  try {
    after.result = await produce();
  } catch (error) {
    await events.trigger(`${name}.error`, target, { args, error });
    throw error;
  }
  await events.trigger(`${name}.post`, target, after);
  return after.result;
}

function eventsOf(owner: object, method: string): EventManager {
  const events: unknown = (owner as { events?: unknown } | undefined)?.events;
  if (events instanceof EventManager) return events as EventManager;
  throw new BelfryError(
    'BELFRY_INVALID_DECORATOR',
    `${owner?.constructor.name}.${method} has @withEvents(), but its object has no "events".`,
    {
      hint: 'Extend EventManagerAware, or add "readonly events = eventsFor(this)".',
    },
  );
}
