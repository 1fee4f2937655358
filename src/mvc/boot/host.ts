import { BelfryError } from '../../errors/index.ts';
import {
  type FastifyPluginAsync,
  inBatches,
  type InjectOptions,
  type LightMyRequestResponse,
  mount,
  type MountTarget,
  Server,
} from '../../http/index.ts';
import { catchProcessErrors } from '../runtime/process-errors.ts';
import { shutDown } from '../runtime/shutdown.ts';
import { closeOnSignals } from '../runtime/signals.ts';
import type { ApplicationParts } from './parts.ts';

export const DEFAULT_DELAY_MS = 250;

/** Connects an application to the outside: its own server or another one, signals and uncaught errors. It also closes it. */
export class Host {
  readonly #parts: ApplicationParts;
  #server: Server | undefined;
  #closed: Promise<void> | undefined;
  #ignoreSignals: (() => void) | undefined;
  #ignoreProcessErrors: (() => void) | undefined;

  constructor(parts: ApplicationParts) {
    this.#parts = parts;
  }

  async mountIn(fastify: Parameters<FastifyPluginAsync>[0]): Promise<void> {
    const { application, lifecycle, scope } = this.#parts;
    await scope.run(() => mount(fastify, this.#mountTarget()));
    fastify.addHook('preClose', async () => lifecycle.endEventStreams());
    fastify.addHook('onClose', () => application.close());
  }

  async listen(options: Parameters<Server['listen']>[0]): Promise<string> {
    const { application, config, limits, logger, reporter, scope, state, work } = this.#parts;
    const address = await scope.run(() => this.#ownServer().listen(options));
    if (this.#closed) return address;
    const closable = { state, delayMs: config.shutdown?.delayMs ?? DEFAULT_DELAY_MS, close: () => application.close() };
    this.#ignoreProcessErrors ??= catchProcessErrors({
      ...closable,
      scope,
      logger,
      reporter,
      work,
      shutdownMs: limits.shutdownMs,
    });
    if (config.shutdown?.signals !== false) this.#ignoreSignals ??= closeOnSignals(closable);
    return address;
  }

  inject(options: InjectOptions | string): Promise<LightMyRequestResponse> {
    return this.#parts.scope.run(() => this.#ownServer().inject(options));
  }

  close(): Promise<void> {
    const { environment, events, lifecycle, limits, loop, report, scope, services, state, work } = this.#parts;
    for (const caller of work.stopWaitingForCaller()) caller.run(() => loop.stopWaitingForCaller());
    const resources = { state, scope, services, loop, work, report, shutdownMs: limits.shutdownMs };
    this.#closed ??= scope
      .run(() => shutDown(resources, { lifecycle, environment, events }, this.#server))
      .finally(() => {
        this.#ignoreSignals?.();
        this.#ignoreProcessErrors?.();
      });
    return this.#closed;
  }

  /** Created on first use, so that an application which only offers services, or is mounted elsewhere, has no server. */
  #ownServer(): Server {
    if (this.#closed) throw new BelfryError('BELFRY_CLOSED', 'The application has been closed.');
    const { config, logger } = this.#parts;
    return (this.#server ??= new Server(this.#mountTarget(), {
      trustProxy: config.http?.trustProxy,
      logger: logger.forRequests,
    }));
  }

  #mountTarget(): MountTarget {
    const { config, limits, services, lifecycle, report, state } = this.#parts;
    return {
      limits,
      services,
      report,
      plugins: config.http?.plugins ?? [],
      overload: lifecycle.overload,
      serve: inBatches(
        (request) => lifecycle.admit(request),
        () => state.isClosing,
      ),
    };
  }
}
