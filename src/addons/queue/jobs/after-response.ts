import { HttpRequest, type ServiceManager } from '../../../index.ts';

/** A request-scoped service that delays work until its request has ended. */
export class AfterResponse {
  readonly #callbacks: (() => void)[] = [];

  /** Calls `start` after the current response. Calls it at once if the response was sent, or if there is no request. */
  static run(services: ServiceManager, start: () => void): void {
    let service: AfterResponse | undefined;
    try {
      const { raw } = services.get(HttpRequest).fastify.reply;
      if (!raw.headersSent && !raw.destroyed) service = services.get(AfterResponse);
    } catch {
      // A job, a command and a timer have no request.
    }
    if (service === undefined) start();
    else service.#callbacks.push(start);
  }

  dispose(): void {
    for (const start of this.#callbacks.splice(0)) start();
  }
}
