import { IncomingMessage } from 'node:http';

const dump = Reflect.get(IncomingMessage.prototype, '_dump') as (this: IncomingMessage) => void;

interface BodyReceiver {
  write(chunk: Buffer): void;
  end(): void;
  fail(error: Error): void;
}

/**
 * After each response, Node drains and closes the request's stream, which takes six ticks even without a body. This
 * class skips that step if the stream is complete and empty and has no `end` or `close` listener. Node's
 * `optimizeEmptyRequests` always skips it, so a plugin that listens for `end` would wait forever.
 */
export class IncomingRequest extends IncomingMessage {
  #isSkipped = false;
  #receiver: BodyReceiver | undefined;
  /** Whether a receiver has taken the whole body. */
  #isTaken = false;

  /** Whether none of the body has arrived, and no code listens to the stream. */
  get isUntouched(): boolean {
    return !this.complete && this.readableLength === 0 && this.readableFlowing === null && !this.#isAwaited();
  }

  /** Sends the body to `receiver` as it arrives. The stream stays empty. */
  divertTo(receiver: BodyReceiver): void {
    this.#receiver = receiver;
  }

  override push(chunk: Buffer | null, encoding?: BufferEncoding): boolean {
    const receiver = this.#receiver;
    if (receiver === undefined) return super.push(chunk, encoding);
    if (chunk !== null) {
      receiver.write(chunk);
      return true;
    }
    this.#receiver = undefined;
    this.#isTaken = true;
    super.push(null);
    this.readable = false;
    receiver.end();
    if (this.#isAwaited()) this.resume();
    return false;
  }

  /** Code that waits for the end of a body which has been taken, as `finished` does, must not wait for the response. */
  override on(event: string | symbol, listener: (...args: never[]) => void): this {
    if (this.#isTaken && event === 'end') this.resume();
    return super.on(event, listener as () => void);
  }

  override _destroy(error: Error | null, done: (error?: Error | null) => void): void {
    const receiver = this.#receiver;
    this.#receiver = undefined;
    super._destroy(error, (reported) => {
      done(reported);
      if (error) receiver?.fail(error);
    });
  }

  /** Overrides a private method of Node. If Node stops calling it, only the optimization is lost. */
  _dump(): void {
    if (this.complete && this.readableLength === 0 && !this.#isAwaited()) this.#isSkipped = true;
    else dump.call(this);
  }

  /** The connection keeps a reference to a request until this is true. */
  // @ts-expect-error Node's types call its getter a property.
  override get readableEnded(): boolean {
    return (
      this.#isSkipped || this.#isTaken || (Reflect.get(IncomingMessage.prototype, 'readableEnded', this) as boolean)
    );
  }

  #isAwaited(): boolean {
    return this.listenerCount('end') > 0 || this.listenerCount('close') > 0;
  }
}
