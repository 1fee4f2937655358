import { type ArgumentMap, BaseEmitter, type UntypedArguments } from './base-emitter.ts';

/**
 * A simple emitter with positional arguments and no priorities. Listeners run inside `emit`. If one throws, the rest
 * are skipped and `emit` throws.
 *
 * @example
 * const clock = new Emitter<{ tick: [seconds: number] }>();
 * clock.times('tick', 3, (seconds) => console.log(seconds));
 * clock.emit('tick', 1);
 */
export class Emitter<Events extends ArgumentMap<Events> = UntypedArguments> extends BaseEmitter<Events> {
  /** @internal */
  receive(name: string, args: unknown[], passed: readonly object[]): void {
    this.deliver(this.subscriptionsOf(name), name, args, passed, false);
  }
}

/**
 * An emitter whose `emit` returns immediately. Listeners are called later, in order. If one fails, the others still
 * run.
 */
export class AsyncEmitter<Events extends ArgumentMap<Events> = UntypedArguments> extends BaseEmitter<Events> {
  /** @internal */
  receive(name: string, args: unknown[], passed: readonly object[]): void {
    const subscriptions = this.subscriptionsOf(name);
    queueMicrotask(() => this.deliver(subscriptions, name, args, passed, true));
  }
}
