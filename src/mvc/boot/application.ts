import { resolve } from 'node:path';
import { type BelfryError, invalidArgument } from '../../errors/index.ts';
import type { EventManager, SharedEventManager } from '../../events/internal.ts';
import {
  DEFAULT_LIMITS,
  type FastifyListenOptions,
  type FastifyPluginAsync,
  HttpRequest,
  type InjectOptions,
  type LightMyRequestResponse,
  type Limits,
} from '../../http/index.ts';
import { type ServiceManager, ServiceScope } from '../../services/index.ts';
import type { MistakePolicy } from '../diagnostics/mistakes.ts';
import type { ApplicationOptions, Config } from '../model/app-config.ts';
import type { ApplicationEvents } from '../model/mvc-event.ts';
import { RequestScope } from '../model/request-scope.ts';
import { boot, bootWithoutServices } from './boot.ts';
import { checkOptions } from './config-check.ts';
import { Host } from './host.ts';
import { createModuleManager, loadConfig } from './load-config.ts';
import { type ApplicationParts, type BaseParts, createBaseParts } from './parts.ts';
import type { Application as ApplicationType } from '../model/application.ts';

// The class has no private instance members, because they would make it a different type from `e.application`.
const bases = new WeakMap<ApplicationType, BaseParts>();
const assembled = new WeakMap<ApplicationType, { parts: ApplicationParts; host: Host }>();

/** Returns the parts of an application, for the tools that inspect it. */
export function partsOf(application: ApplicationType): ApplicationParts {
  return assembled.get(application)!.parts;
}

/**
 * A booted application.
 *
 * @example
 * const app = await Application.init({ modules: [ShopModule] });
 * await app.listen({ port: 3000 });
 */
export class Application {
  /** @internal */
  constructor(options: ApplicationOptions, policy: MistakePolicy) {
    checkOptions(options);
    bases.set(this, createBaseParts(this, options, policy));
  }

  /** Loads the modules, merges and checks the configuration, and triggers `bootstrap`. A failed boot releases what it had opened. */
  static async init(options: ApplicationOptions = {}): Promise<Application> {
    return start(options, options?.strict ? 'fail' : 'warn');
  }

  /**
   * @internal Like `init`, for `belfry check`. Mistakes are only collected: they are not logged and do not fail the
   * boot.
   */
  static async initForCheck(options: ApplicationOptions): Promise<Application> {
    return start(options, 'collect');
  }

  /** @internal Boots as far as `belfry types` needs. The result cannot serve requests, and need not be closed. */
  static async initForTypes(options: ApplicationOptions): Promise<Application> {
    return start(options, 'collect', (base, onAssembled) => bootWithoutServices(base, options, 'types', onAssembled));
  }

  /** @internal Loads only the configuration, for commands that must not open a database or need a secret. */
  static async readConfig(options: ApplicationOptions): Promise<Readonly<Config>> {
    const { root, scope } = baseOf(new Application(options, 'warn'));
    return scope.run(
      async () => (await loadConfig(await createModuleManager(root, options, { allowsMissingEnv: true }))).config,
    );
  }

  get events(): EventManager<ApplicationEvents> & { shared: SharedEventManager } {
    return baseOf(this).events as Application['events'];
  }

  get services(): ServiceManager {
    return baseOf(this).services;
  }

  /** The merged configuration. Its plain data is frozen. It is also the service `'config'`. */
  get config(): Readonly<Config> {
    return assembled.get(this)?.parts.config ?? {};
  }

  /** The config section `limits`, with its defaults. */
  get limits(): Readonly<Limits> {
    return assembled.get(this)?.parts.limits ?? DEFAULT_LIMITS;
  }

  /** The folder that relative paths start from. */
  get root(): string {
    return baseOf(this).root;
  }

  /** The folder for files that outlive the process. Code that writes there must create it first. */
  get dataDir(): string {
    return resolve(this.root, this.config.dataDir ?? (process.env.DATA_DIR || 'data'));
  }

  /** Whether `NODE_ENV` was `development` at boot. */
  get development(): boolean {
    return baseOf(this).development;
  }

  /** Mounts the application in an existing Fastify server, under a prefix if given. Closing that server closes it. */
  readonly plugin: FastifyPluginAsync = async (fastify) => hostOf(this).mountIn(fastify);

  /**
   * Starts serving, and returns the address. From then on, unhandled rejections and uncaught exceptions go to
   * `runtime.error`.
   */
  async listen(options: Pick<FastifyListenOptions, 'port' | 'host' | 'path' | 'backlog'> = {}): Promise<string> {
    return hostOf(this).listen(options);
  }

  /** Serves a request without a socket, as Fastify's `inject` does. */
  async inject(options: InjectOptions | string): Promise<LightMyRequestResponse> {
    return hostOf(this).inject(options);
  }

  /**
   * Runs work like a request, but without HTTP. The work has its own request services and listeners, which end with it.
   * `close()` waits for it. Pass `waitOnClose: false` if a `shutdown` listener stops the work and waits for it.
   * With `request`, the work has a new `MvcEvent` for that request, so a long stream can read its session again.
   */
  async runInScope<Result>(
    work: (services: ServiceManager) => Result,
    options?: { waitOnClose?: boolean; request?: HttpRequest },
  ): Promise<Awaited<Result>> {
    const { shared } = baseOf(this);
    const request = options?.request;
    if (request !== undefined && !(request instanceof HttpRequest))
      throw invalidArgument('The option "request"', 'an HttpRequest', request);
    const scope = request
      ? new RequestScope(shared, partsOf(this).environment, request.copy())
      : new ServiceScope(shared, true);
    const end = options?.waitOnClose === false ? undefined : baseOf(this).work.begin(scope);
    try {
      return await scope.run(work, this.services.of(scope));
    } finally {
      await scope.run(() => this.services.dispose(scope));
      scope.end();
      end?.();
    }
  }

  /** Triggers `runtime.error` for a failure that has no caller. `origin` says where it happened. */
  reportError(error: unknown, origin: string): void {
    baseOf(this).report(error, origin);
  }

  /**
   * Reports code or configuration that cannot do what its author meant. It is logged once, and `belfry check` lists it.
   * Under `strict` it fails the boot, and after the boot this method throws it.
   */
  reportMistake(mistake: BelfryError): void {
    if (!(mistake instanceof Error) || typeof mistake.code !== 'string')
      throw invalidArgument('A mistake', 'a BelfryError', mistake);
    baseOf(this).mistakes.report(mistake);
  }

  /** Lets the requests in flight and the work in `runInScope` finish, triggers `shutdown`, and disposes the services. */
  close(): Promise<void> {
    return hostOf(this).close();
  }
}

type Boot = (base: BaseParts, onAssembled: (parts: ApplicationParts) => void) => Promise<void>;

async function start(
  options: ApplicationOptions,
  policy: MistakePolicy,
  run: Boot = (base, onAssembled) => boot(base, options, policy, onAssembled),
): Promise<Application> {
  const application = new Application(options, policy);
  const base = baseOf(application);
  const onAssembled = (parts: ApplicationParts): void =>
    void assembled.set(application, { parts, host: new Host(parts) });
  await base.scope.run(() => run(base, onAssembled));
  // Returning the interface makes the compiler check that the class has no member that the interface lacks.
  return base.application;
}

function baseOf(application: Application): BaseParts {
  return bases.get(application)!;
}

function hostOf(application: Application): Host {
  return assembled.get(application)!.host;
}
