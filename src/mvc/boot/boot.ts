import { BelfryError } from '../../errors/index.ts';
import { Origin } from '../../events/internal.ts';
import { DEFAULT_LIMITS } from '../../http/index.ts';
import { type ModuleManager, onBehalfOf } from '../../module-manager/index.ts';
import { BaseUrl, Router } from '../../router/index.ts';
import type { MistakePolicy } from '../diagnostics/mistakes.ts';
import { otherCopies } from '../diagnostics/second-copy.ts';
import { Lifecycle } from '../lifecycle/lifecycle.ts';
import { probeMatcher } from '../listeners/health.ts';
import { logErrorListener } from '../listeners/log-error.ts';
import { sendListener } from '../listeners/send-response.ts';
import { viewModelListeners } from '../listeners/view-models.ts';
import type { ApplicationOptions, Module } from '../model/app-config.ts';
import { routeOrigin } from '../model/loaded-config.ts';
import type { MvcEvent } from '../model/mvc-event.ts';
import { RequestContext, type RequestEnvironment } from '../model/request-context.ts';
import { abandonBoot } from '../runtime/shutdown.ts';
import { Assets } from './assets.ts';
import { reportConfigMistakes, reportModuleMistakes } from './config-mistakes.ts';
import { attachConfiguredListeners, attachListenersOf } from './configured-listeners.ts';
import { checkShortRoutes, mergedRoutes } from './configured-routes.ts';
import { urlDefaultsOf } from './url-defaults.ts';
import { createView } from './create-view.ts';
import { attachDefaultListeners } from './default-listeners.ts';
import { keepEarlyEvents } from './early-events.ts';
import { checkUnverifiedMethods } from './entry-listener.ts';
import { checkNewGuard } from './guard-check.ts';
import { checkListeners } from './listener-checks.ts';
import { type ListenerList, readListenerList } from './listener-list.ts';
import { watchListeners } from './listener-mistakes.ts';
import { createModuleManager, loadConfig } from './load-config.ts';
import type { ApplicationParts, BaseParts, ConfiguredParts } from './parts.ts';
import { createPublicFiles } from './public-folders.ts';
import { registerControllers } from './register-controllers.ts';
import { registerServices } from './register-services.ts';
import { ownIdentifier, reportSecondCopy } from './second-copy-check.ts';
import { checkTriggers } from './trigger-checks.ts';

/** The options that `belfry/testing` has made. Their application checks its triggers, as in development. */
export const testOptions = new WeakSet<ApplicationOptions>();

/**
 * Builds the parts in order and starts the modules. `onAssembled` is called as soon as all parts exist, because a
 * service or a module may use the application before the boot has ended.
 */
export async function boot(
  base: BaseParts,
  options: ApplicationOptions,
  policy: MistakePolicy,
  onAssembled: (parts: ApplicationParts) => void,
): Promise<void> {
  const { events, shared, services, logger, mistakes } = base;
  events.attachFor(Origin.belfry, 'runtime.error', logErrorListener(logger), {
    name: 'belfry.log-error',
    priority: 10000,
  });
  shared.isBooting = true;
  shared.onAttach = checkNewGuard;
  shared.resolveIdentifier = (identifier) => ownIdentifier(identifier, mistakes);
  // Other applications in the process may run on other copies. `belfry check` has its process to itself.
  const earlierCopies = policy === 'collect' ? [] : otherCopies();

  const bootstrapped = new Set<Module>();
  let moduleManager: ModuleManager | undefined;
  let { shutdownMs } = DEFAULT_LIMITS;
  try {
    moduleManager = await createModuleManager(base.root, options);
    const loaded = await loadConfig(moduleManager);
    ({ shutdownMs } = loaded.limits);
    const { parts, listeners } = assemble({ ...base, ...loaded }, moduleManager);
    onAssembled(parts);
    reportConfigMistakes(parts);
    // Fail before anything is opened or migrated.
    mistakes.failIfAny();
    if (base.development || testOptions.has(options)) checkTriggers(parts);
    const deliverEarlyEvents = await keepEarlyEvents(shared, () => services.buildAsyncSingletons());

    attachDefaultListeners(parts);
    const unverifiedMethods = await attachConfiguredListeners(parts, moduleManager, listeners);
    await deliverEarlyEvents();
    attachModuleHooks(parts, bootstrapped);
    await bootstrap(parts);

    reportModuleMistakes(parts);
    checkUnverifiedMethods(parts, unverifiedMethods);
    checkListeners(parts, listeners.switches);
    watchListeners(parts);
    reportSecondCopy(parts, earlierCopies);
    mistakes.endBoot();
    shared.isBooting = false;
    // Drop the listener lists that were sorted during the boot, because their names have not been verified.
    shared.registry.version++;
  } catch (error) {
    const modules = (moduleManager?.modules ?? []) as readonly Module[];
    // A module may need cleanup if its `onBootstrap` has begun, if it has `init`, or if it has no `onBootstrap` to wait for.
    const started = modules.filter((module) => bootstrapped.has(module) || module.init || !module.onBootstrap);
    await abandonBoot({ ...base, shutdownMs }, started);
    throw error;
  }
}

/**
 * Builds the parts, and attaches the default listeners and the configured listeners of one event. It builds
 * no service and does not trigger `bootstrap`, so it opens no database and leaves nothing to close.
 */
export async function bootWithoutServices(
  base: BaseParts,
  options: ApplicationOptions,
  event: string,
  onAssembled: (parts: ApplicationParts) => void,
): Promise<void> {
  base.shared.isBooting = true;
  const moduleManager = await createModuleManager(base.root, options, { allowsMissingEnv: true });
  const { parts, listeners } = assemble({ ...base, ...(await loadConfig(moduleManager)) }, moduleManager);
  onAssembled(parts);
  attachDefaultListeners(parts);
  await attachListenersOf(event, parts, moduleManager, listeners);
  attachModuleHooks(parts, new Set());
}

/** Builds the parts that depend on the configuration, each from those before it. */
function assemble(
  configured: ConfiguredParts,
  moduleManager: ModuleManager,
): { parts: ApplicationParts; listeners: ListenerList } {
  const { application, config, events, limits, logger, mistakes, report, scope, services, state } = configured;
  const routes = mergedRoutes(configured);
  const router = new Router(routes, {
    originOf: (name) => routeOrigin(configured, name),
    baseUrl: BaseUrl.from(config.http?.baseUrl, process.env.APP_URL),
    urlDefaults: urlDefaultsOf(configured),
  });
  const publicFiles = createPublicFiles(configured);
  const assets = new Assets(configured, publicFiles, router);
  const { view, defaultLayout } = createView(configured, router, assets);
  const serviceLists = registerServices({ ...configured, router, view }, moduleManager);
  const { entryKinds } = moduleManager;
  const listeners = readListenerList(configured, entryKinds);
  const controllers = registerControllers(configured, routes);
  services.providers.seal(serviceLists);
  checkShortRoutes(configured, router, controllers);

  const environment: RequestEnvironment = { application, services, router, mistakes, defaultLayout };
  const lifecycle = new Lifecycle({
    events,
    environment,
    rootScope: scope,
    limits,
    state,
    logger,
    report,
    probeOf: probeMatcher(config.health),
    presentResult: viewModelListeners(controllers, view.templates).presentResult,
    sendResponse: sendListener(state, report),
  });
  return {
    parts: { ...configured, router, view, publicFiles, assets, controllers, environment, lifecycle, entryKinds },
    listeners,
  };
}

/** `onBootstrap` and `onShutdown` are listeners like any other, named `<module>.onBootstrap` and `<module>.onShutdown`. */
function attachModuleHooks({ events, modules }: ApplicationParts, bootstrapped: Set<Module>): void {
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

async function bootstrap({ environment, scope, events }: ApplicationParts): Promise<void> {
  const { event } = new RequestContext(environment, scope, undefined, 'bootstrap');
  await events.chain('bootstrap', undefined).walk(event, {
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
  environment.defaultLayout = event.viewModel;
}
