import { IncomingMessage } from 'node:http';

const dump = Reflect.get(IncomingMessage.prototype, '_dump') as (this: IncomingMessage) => void;

/**
 * After each response, Node drains and closes the request's stream, which takes six ticks even without a body. This
 * class skips that step if the stream is complete and empty and has no `end` or `close` listener. Node's
 * `optimizeEmptyRequests` always skips it, so a plugin that listens for `end` would wait forever.
 */
export class IncomingRequest extends IncomingMessage {
  #isSkipped = false;

  /** Overrides a private method of Node. If Node stops calling it, only the optimization is lost. */
  _dump(): void {
    const isAwaited = this.listenerCount('end') > 0 || this.listenerCount('close') > 0;
    if (this.complete && this.readableLength === 0 && !isAwaited) this.#isSkipped = true;
    else dump.call(this);
  }

  /** The connection keeps a reference to a request until this is true. */
  // @ts-expect-error Node's types call its getter a property.
  override get readableEnded(): boolean {
    return this.#isSkipped || (Reflect.get(IncomingMessage.prototype, 'readableEnded', this) as boolean);
  }
}
