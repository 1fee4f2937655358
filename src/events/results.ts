/** The values that the listeners of one trigger returned. It iterates in call order. */
export class Results implements Iterable<unknown> {
  /** Whether a listener stopped the event, or the test of `triggerUntil` accepted a result. */
  declare readonly stopped: boolean;
  declare readonly length: number;
  declare private readonly values: readonly unknown[];

  /** @internal */
  constructor(values: readonly unknown[], length: number, stopped: boolean) {
    this.stopped = stopped;
    this.length = length;
    this.values = values;
  }

  /** The first result; `undefined` if no listener ran. */
  get first(): unknown {
    return this.values[0];
  }

  /** The last result; `null` if no listener ran. */
  get last(): unknown {
    return this.length === 0 ? null : this.values[this.length - 1];
  }

  [Symbol.iterator](): IterableIterator<unknown> {
    return this.values.slice(0, this.length).values();
  }
}
