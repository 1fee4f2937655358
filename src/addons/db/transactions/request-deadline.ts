import { type Application, BelfryError, HttpError, MvcEvent } from '../../../index.ts';
import { causeCode } from '../drivers/driver-contract.ts';

/** Watches for the timeout of the request that began a transaction. A client that disconnects causes no rollback. */
export class RequestDeadline {
  readonly #event: MvcEvent;
  readonly #limitMs: number;
  /** True for a transaction begun by a listener that handles the timeout. Such a transaction may go on. */
  readonly #handlesTimeout: boolean;

  private constructor(event: MvcEvent, limitMs: number) {
    this.#event = event;
    this.#limitMs = limitMs;
    this.#handlesTimeout = this.#timeout() !== undefined && !event.request.fastify.reply.raw.writableEnded;
  }

  /** Returns `undefined` in a job or a command, which have no deadline. */
  static of({ services, limits }: Application): RequestDeadline | undefined {
    try {
      return new RequestDeadline(services.get(MvcEvent), limits.requestMs);
    } catch (error) {
      if (error instanceof BelfryError) return undefined;
      throw error;
    }
  }

  get hasPassed(): boolean {
    return this.#timeout() !== undefined;
  }

  /** Throws if the request has run out of time. */
  check(): void {
    const timeout = this.#timeout();
    if (timeout !== undefined && !this.#handlesTimeout) throw timeout;
  }

  /** Calls `abort` when the request times out. Returns a function that stops watching. */
  watch(abort: (reason: unknown) => void): () => void {
    const { signal } = this.#event.request;
    const onAbort = (): void => {
      if (signal.reason instanceof HttpError) abort(signal.reason);
    };
    signal.addEventListener('abort', onAbort);
    // The signal fires only once. If the client has disconnected, it does not fire again for the timeout.
    const timer = setTimeout(() => abort(this.#timeout() ?? this.#tooLongError()), this.#limitMs);
    return () => {
      clearTimeout(timer);
      signal.removeEventListener('abort', onAbort);
    };
  }

  #timeout(): unknown {
    const { request, exception } = this.#event;
    return [request.signal.reason, exception].find((error) => causeCode(error) === 'BELFRY_REQUEST_TIMEOUT');
  }

  #tooLongError(): HttpError {
    const problem = `A request's transaction was open for over ${this.#limitMs} ms, and was rolled back.`;
    const cause = new BelfryError('BELFRY_REQUEST_TIMEOUT', problem, {
      hint: 'Make it settle, or raise limits.requestMs.',
    });
    return new HttpError(503, 'The request took too long.', { cause });
  }
}
