import { resolve } from 'node:path';
import { BelfryError, invalidArgument } from '../errors/index.ts';
import { type EventManager, Scope, type SharedEventManager } from '../events/internal.ts';
import {
  type FastifyListenOptions,
  type FastifyPluginAsync,
  inBatches,
  type InjectOptions,
  type LightMyRequestResponse,
  type Limits,
  mount,
  Server,
  type MountTarget,
} from '../http/index.ts';
import type { ServiceManager } from '../services/index.ts';
import type { ApplicationOptions, Config } from './app-config.ts';
import { boot, loadConfig } from './boot/boot.ts';
import { checkOptions } from './boot/config-check.ts';
import { Kernel } from './kernel.ts';
import type { ApplicationEvents } from './mvc-event.ts';
import { Logger } from './runtime/logger.ts';
import type { MistakePolicy } from './runtime/mistakes.ts';
import { catchProcessErrors } from './runtime/process-errors.ts';
import { shutDown } from './runtime/shutdown.ts';
import { closeOnSignals } from './runtime/signals.ts';

/**
 * A booted application.
 *
 * @example
 * const app = await Application.init({ modules: [ShopModule] });
 * await app.listen({ port: 3000 });
 */
export class Application {
  /** @internal */
  readonly kernel: Kernel;
  #server: Server | undefined;
  #closed: Promise<void> | undefined;
  #ignoreSignals: (() => void) | undefined;
  #ignoreProcessErrors: (() => void) | undefined;

  /** @internal */
  constructor(root: string) {
    this.kernel = new Kernel(this, root);
  }

  /** Loads the modules, merges and checks the configuration, and triggers `bootstrap`. A failed boot releases what it had opened. */
  static async init(options: ApplicationOptions = {}): Promise<Application> {
    return Application.#boot(options, options?.strict ? 'fail' : 'warn');
  }

  /** @internal As `init`, for `belfry check`: a mistake neither fails the boot nor is logged. */
  static async initForCheck(options: ApplicationOptions): Promise<Application> {
    return Application.#boot(options, 'collect');
  }

  static async #boot(options: ApplicationOptions, policy: MistakePolicy): Promise<Application> {
    checkOptions(options);
    const application = new Application(resolve(options.root ?? '.'));
    await application.kernel.scope.run(() => boot(application.kernel, options, policy));
    return application;
  }

  /** @internal The configuration alone, for commands that must not open a database or need a secret. */
  static async readConfig(options: ApplicationOptions): Promise<Readonly<Config>> {
    checkOptions(options);
    const { kernel } = new Application(resolve(options.root ?? '.'));
    kernel.logger = new Logger(options.logger, kernel.shared);
    return loadConfig(kernel, options);
  }

  get events(): EventManager<ApplicationEvents> & { shared: SharedEventManager } {
    return this.kernel.events as Application['events'];
  }

  get services(): ServiceManager {
    return this.kernel.services;
  }

  /** The merged configuration. Its plain data is frozen. It is also the service `'config'`. */
  get config(): Readonly<Config> {
    return this.kernel.config;
  }

  /** The config section `limits`, with its defaults. */
  get limits(): Readonly<Limits> {
    return this.kernel.limits;
  }

  /** The folder that relative paths start from. */
  get root(): string {
    return this.kernel.root;
  }

  /** The folder for files that outlive the process. Whoever writes there creates it. */
  get dataDir(): string {
    return resolve(this.root, this.config.dataDir ?? (process.env.DATA_DIR || 'data'));
  }

  /** Whether `NODE_ENV` was `development` at boot. */
  get development(): boolean {
    return this.kernel.development;
  }

  /** Mounts the application in an existing Fastify server, under a prefix if given. Closing that server closes it. */
  readonly plugin: FastifyPluginAsync = async (fastify) => {
    await this.kernel.scope.run(() => mount(fastify, this.#mountTarget()));
    fastify.addHook('preClose', async () => this.kernel.lifecycle.endEventStreams());
    fastify.addHook('onClose', () => this.close());
  };

  /** Starts serving, and gives the address. From then on, stray rejections and uncaught exceptions go to `runtime.error`. */
  async listen(options: Pick<FastifyListenOptions, 'port' | 'host' | 'path' | 'backlog'> = {}): Promise<string> {
    const address = await this.kernel.scope.run(() => this.#ownServer().listen(options));
    if (this.#closed) return address;
    this.#ignoreProcessErrors ??= catchProcessErrors(this.kernel);
    if (this.config.shutdown?.signals !== false) this.#ignoreSignals ??= closeOnSignals(this.kernel);
    return address;
  }

  /** Serves a request without a socket, as Fastify's `inject` does. */
  async inject(options: InjectOptions | string): Promise<LightMyRequestResponse> {
    return this.kernel.scope.run(() => this.#ownServer().inject(options));
  }

  /**
   * Runs work as a request of its own, with no HTTP: it has its own request services and listeners, and they end with it.
   * `close()` waits for it. Pass `waitOnClose: false` for work that a `shutdown` listener stops and waits for.
   */
  async runInScope<Result>(
    work: (services: ServiceManager) => Result,
    options?: { waitOnClose?: boolean },
  ): Promise<Awaited<Result>> {
    const scope = new Scope(this.kernel.shared, true);
    const end = options?.waitOnClose === false ? undefined : this.kernel.work.begin(scope);
    try {
      return await scope.run(work, this.services.of(scope));
    } finally {
      await scope.run(() => this.services.dispose(scope));
      scope.end();
      end?.();
    }
  }

  /** Hands a failure that has no caller to `runtime.error`. `origin` is words for where it happened. */
  reportError(error: unknown, origin: string): void {
    this.kernel.report(error, origin);
  }

  /**
   * Reports code or configuration that cannot do what its author meant. It is logged once, and `belfry check` lists it.
   * Under `strict` it fails the boot, and after the boot this method throws it.
   */
  reportMistake(mistake: BelfryError): void {
    if (!(mistake instanceof Error) || typeof mistake.code !== 'string')
      throw invalidArgument('A mistake', 'a BelfryError', mistake);
    this.kernel.mistakes.report(mistake);
  }

  /** Lets the requests in flight and the work in `runInScope` finish, triggers `shutdown`, and disposes the services. */
  close(): Promise<void> {
    for (const scope of this.kernel.work.excuseCaller()) scope.run(() => this.kernel.loop.excuseCaller());
    this.#closed ??= this.kernel.scope
      .run(() => shutDown(this.kernel, this.#server))
      .finally(() => {
        this.#ignoreSignals?.();
        this.#ignoreProcessErrors?.();
      });
    return this.#closed;
  }

  /** Made on first use, so that an application which only offers services, or is mounted elsewhere, has none. */
  #ownServer(): Server {
    if (this.#closed) throw new BelfryError('BELFRY_CLOSED', 'The application has been closed.');
    return (this.#server ??= new Server(this.#mountTarget(), {
      trustProxy: this.config.http?.trustProxy,
      logger: this.kernel.logger.forRequests,
    }));
  }

  #mountTarget(): MountTarget {
    const { limits, services, lifecycle, report } = this.kernel;
    return {
      limits,
      services,
      report,
      plugins: this.config.http?.plugins ?? [],
      overload: lifecycle.overload,
      serve: inBatches(
        (request) => lifecycle.admit(request),
        () => this.kernel.isClosing,
      ),
    };
  }
}
