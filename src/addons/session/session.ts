import { BelfryError, type MvcEvent } from '../../index.ts';
import { addMessage, type FlashMessage, takeMessages } from './flash-messages.ts';
import { JOIN_REQUEST } from './request-bound.ts';
import { SessionAccess } from './session-access.ts';
import { SessionContainer } from './session-container.ts';

/**
 * The visitor's session, as a service with the lifetime `request`. Injecting it costs nothing: the store is read at the
 * first call, and written once, just before the response is sent. There is no session and no cookie until a write.
 *
 * @example
 * await session.container('cart').set('7', 2);
 * await session.flash('Added to your cart.', 'success');
 */
export class Session {
  #access: SessionAccess;
  readonly #shown: FlashMessage[] = [];

  /** @internal */
  constructor(access: SessionAccess) {
    this.#access = access;
  }

  /** @internal */
  [JOIN_REQUEST](event: () => MvcEvent): void {
    // A delegator's wrapper may inherit this method, but not the private field.
    if (#access in this) this.#access ??= event().services.get(SessionAccess);
  }

  /** Returns the named part of the session. Names that start with `belfry.` are reserved. */
  container<Values extends object = Record<string, unknown>>(name: string): SessionContainer<Values> {
    if (typeof name === 'string' && name !== '') return new SessionContainer(name, this.#access);
    throw new BelfryError('BELFRY_INVALID_ARGUMENT', "A session container's name must be a non-empty string.");
  }

  /** Keeps a message until a page shows it with `flashMessages()`. */
  flash(text: string, type: string = 'info'): Promise<void> {
    return this.#access.write(({ draft }) => addMessage(draft, { type, text }));
  }

  /**
   * Returns the waiting messages, oldest first, and removes them from the session. Another call in the same request
   * returns them again. It is also a view helper.
   */
  flashMessages(): Promise<FlashMessage[]> {
    return this.#access.write(({ draft }) => {
      this.#shown.push(...takeMessages(draft, this.#access.request));
      return [...this.#shown];
    });
  }

  /** Moves the values to a new id, and restarts the absolute lifetime. The old cookie then no longer works. */
  regenerate(): Promise<void> {
    return this.#access.write((record) => record.regenerate());
  }

  /** Ends the session, on every instance. A later write in this request starts a new one. */
  destroy(): Promise<void> {
    return this.#access.write((record) => record.destroy());
  }
}
