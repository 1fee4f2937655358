import { type ConfigSource, loadConfigFiles } from '../../config/index.ts';
import { BelfryError, invalidArgument } from '../../errors/index.ts';
import { Origin } from '../../events/internal.ts';
import { DEFAULT_LIMITS } from '../../http/index.ts';
import { ModuleManager, onBehalfOf } from '../../module-manager/index.ts';
import type { ApplicationOptions, Module } from '../app-config.ts';
import type { Kernel } from '../kernel.ts';
import { RequestContext } from '../lifecycle/request-context.ts';
import { Lifecycle } from '../lifecycle/lifecycle.ts';
import type { MvcEvent } from '../mvc-event.ts';
import { Logger } from '../runtime/logger.ts';
import { type MistakePolicy, Mistakes } from '../runtime/mistakes.ts';
import { logError } from '../runtime/runtime-error.ts';
import { otherCopies } from '../runtime/second-copy.ts';
import { abandonBoot } from '../runtime/shutdown.ts';
import { checkConfig } from './config-check.ts';
import { reportConfigMistakes, reportModuleMistakes } from './config-mistakes.ts';
import { attachConfiguredListeners } from './configured-listeners.ts';
import { attachDefaultListeners } from './default-listeners.ts';
import { keepEarlyEvents } from './early-events.ts';
import { checkUnseenMethods } from './entry-listener.ts';
import { checkNewGuard } from './guard-check.ts';
import { checkListeners } from './listener-checks.ts';
import { readListenerList } from './listener-list.ts';
import { watchListeners } from './listener-mistakes.ts';
import { registerControllers } from './register-controllers.ts';
import { registerServices } from './register-services.ts';
import { ownIdentifier, reportSecondCopy } from './second-copy-check.ts';

/** From the options to an application that can serve. */
export async function boot(kernel: Kernel, options: ApplicationOptions, policy: MistakePolicy): Promise<void> {
  kernel.logger = new Logger(options.logger, kernel.shared);
  kernel.mistakes = new Mistakes(policy, options.strict === true, kernel.logger);
  kernel.events.attachFor(Origin.belfry, 'runtime.error', logError, { name: 'belfry.log-error', priority: 10000 });

  const bootstrapped = new Set<Module>();
  let moduleManager: ModuleManager | undefined;
  kernel.shared.isBooting = true;
  kernel.shared.onAttach = checkNewGuard;
  kernel.shared.resolveIdentifier = (identifier) => ownIdentifier(identifier, kernel);
  // Other applications in the process may run on other copies. `belfry check` has its process to itself.
  const earlierCopies = policy === 'collect' ? [] : otherCopies();
  try {
    moduleManager = await createModuleManager(kernel, options);
    await moduleManager.load();
    adoptConfig(kernel, moduleManager);

    const serviceLists = registerServices(kernel, moduleManager);
    const listeners = readListenerList(kernel);
    registerControllers(kernel);
    kernel.services.book.seal(serviceLists);
    reportConfigMistakes(kernel);
    // Before anything is opened or migrated.
    kernel.mistakes.failIfAny();
    kernel.lifecycle = new Lifecycle(kernel);
    const deliverEarlyEvents = await keepEarlyEvents(kernel, () => kernel.services.buildAsyncSingletons());

    attachDefaultListeners(kernel);
    const unseenMethods = await attachConfiguredListeners(kernel, moduleManager, listeners);
    await deliverEarlyEvents();
    attachModuleHooks(kernel, bootstrapped);
    await bootstrap(kernel);
    reportModuleMistakes(kernel);
    checkUnseenMethods(kernel, unseenMethods);
    checkListeners(kernel, listeners.switches);
    watchListeners(kernel);
    reportSecondCopy(kernel, earlierCopies);
    kernel.mistakes.endBoot();
    kernel.shared.isBooting = false;
    // Lists that were sorted meanwhile have not had their names verified.
    kernel.shared.registry.version++;
  } catch (error) {
    const modules = (moduleManager?.modules ?? []) as readonly Module[];
    await abandonBoot(
      kernel,
      modules.filter((module) => bootstrapped.has(module) || module.init || !module.onBootstrap),
    );
    throw error;
  }
}

/** Loads the modules and gives the checked configuration. No service is built, and nothing is bootstrapped. */
export function loadConfig(kernel: Kernel, options: ApplicationOptions): Promise<Kernel['config']> {
  return kernel.scope.run(async () => {
    const moduleManager = await createModuleManager(kernel, options);
    await moduleManager.load();
    adoptConfig(kernel, moduleManager);
    return kernel.config;
  });
}

async function createModuleManager(kernel: Kernel, options: ApplicationOptions): Promise<ModuleManager> {
  const references = typeof options.modules === 'function' ? await options.modules() : (options.modules ?? []);
  if (!Array.isArray(references)) throw invalidArgument('What the function "modules" gives', 'a list', references);
  const laterSources = async (): Promise<ConfigSource[]> => [
    ...(await loadConfigFiles(options.configGlobPaths ?? [], kernel.root)),
    ...(options.listeners ? [{ config: { listeners: options.listeners } }] : []),
    { config: options.config ?? {} },
  ];
  return new ModuleManager({ references, root: kernel.root, laterSources });
}

function adoptConfig(kernel: Kernel, { modules, sources, config }: ModuleManager): void {
  kernel.modules = modules as readonly Module[];
  checkConfig(sources, kernel.modules);
  kernel.sources = sources;
  kernel.config = config;
  const limits = Object.entries(kernel.config.limits ?? {}).filter(([, value]) => value !== null);
  kernel.limits = Object.freeze({ ...DEFAULT_LIMITS, ...Object.fromEntries(limits) });
}

/** `onBootstrap` and `onShutdown` are listeners like any other, named `<module>.onBootstrap` and `<module>.onShutdown`. */
function attachModuleHooks({ events, modules }: Kernel, bootstrapped: Set<Module>): void {
  const attach = (
    module: Module,
    event: string,
    hook: 'onBootstrap' | 'onShutdown',
    call: (e: MvcEvent) => unknown,
  ): void => {
    const implementation: unknown = Reflect.get(module, hook);
    if (implementation === undefined) return;
    const listener = (e: MvcEvent): unknown => onBehalfOf(module, () => call(e));
    events.attachFor(
      new Origin({ module: module.name }),
      event,
      listener,
      { name: `${module.name}.${hook}` },
      implementation,
    );
  };
  for (const module of modules) {
    attach(module, 'bootstrap', 'onBootstrap', (e) => {
      bootstrapped.add(module);
      return module.onBootstrap!(e);
    });
  }
  for (const module of modules.toReversed()) attach(module, 'shutdown', 'onShutdown', () => module.onShutdown!());
}

async function bootstrap(kernel: Kernel): Promise<void> {
  const { event } = new RequestContext(kernel, kernel.scope, undefined, 'bootstrap');
  await kernel.events.chain('bootstrap', undefined).walk(event, {
    interruptible: false,
    next(_result, _event, index, { registrations }) {
      if (!event.propagationStopped) return index + 1;
      throw new BelfryError(
        'BELFRY_STOPPED_WITHOUT_ANSWER',
        `${String(registrations[index])} stopped "bootstrap", so later modules would attach no guards.`,
        {
          hint: 'To end the boot, throw an error.',
        },
      );
    },
  });
  kernel.layout = event.viewModel;
}
