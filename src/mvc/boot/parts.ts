import { resolve } from 'node:path';
import { type EventManager, managerFor, SharedEventManager } from '../../events/internal.ts';
import type { PublicFiles } from '../../http/index.ts';
import type { EntryKind } from '../../module-manager/index.ts';
import type { Router } from '../../router/index.ts';
import { ServiceManager, ServiceScope } from '../../services/index.ts';
import type { View } from '../../view/index.ts';
import type { ControllerCatalogue } from '../controllers/controller-catalogue.ts';
import { Logger } from '../diagnostics/logger.ts';
import { type MistakePolicy, Mistakes } from '../diagnostics/mistakes.ts';
import type { Lifecycle } from '../lifecycle/lifecycle.ts';
import type { ApplicationOptions } from '../model/app-config.ts';
import type { Application, ClosingState, ReportError } from '../model/application.ts';
import type { LoadedConfig } from '../model/loaded-config.ts';
import type { ApplicationEvents } from '../model/mvc-event.ts';
import type { RequestEnvironment } from '../model/request-context.ts';
import { currentContext } from '../model/request-scope.ts';
import { ErrorReporter } from '../runtime/error-reporter.ts';
import { Loop } from '../runtime/loop.ts';
import { ScopedWork } from '../runtime/scoped-work.ts';
import type { Assets } from './assets.ts';

/** The parts that need no configuration. They exist before the first module is loaded. */
export interface BaseParts {
  readonly application: Application;
  /** The folder that relative paths start from. */
  readonly root: string;
  readonly development: boolean;
  readonly shared: SharedEventManager;
  /** The scope of the code that runs outside any request. */
  readonly scope: ServiceScope;
  readonly services: ServiceManager;
  readonly events: EventManager<ApplicationEvents>;
  readonly loop: Loop;
  readonly work: ScopedWork;
  readonly state: ClosingState;
  readonly logger: Logger;
  readonly mistakes: Mistakes;
  readonly reporter: ErrorReporter;
  readonly report: ReportError;
}

/** The parts that exist once the configuration is loaded. */
export type ConfiguredParts = BaseParts & LoadedConfig;

/**
 * Everything that the boot has built. The record is complete when it is created. Only `boot/` and `inspection/` can
 * see it: a part never receives it, only its own dependencies.
 */
export interface ApplicationParts extends ConfiguredParts {
  readonly router: Router;
  readonly view: View;
  readonly publicFiles: PublicFiles;
  readonly assets: Assets;
  readonly controllers: ControllerCatalogue;
  readonly environment: RequestEnvironment;
  readonly lifecycle: Lifecycle;
  readonly entryKinds: ReadonlyMap<string, EntryKind>;
}

export function createBaseParts(
  application: Application,
  options: ApplicationOptions,
  policy: MistakePolicy,
): BaseParts {
  const shared = new SharedEventManager();
  const scope = new ServiceScope(shared, false);
  const events = managerFor<ApplicationEvents>(application, shared);
  const logger = new Logger(options.logger, () => currentContext(shared)?.request.id);
  const reporter = new ErrorReporter(application, events, scope, logger);
  const report: ReportError = (error, origin) => void reporter.trigger(error, origin);
  shared.onFailure = report;
  return {
    application,
    root: resolve(options.root ?? '.'),
    development: process.env.NODE_ENV === 'development',
    shared,
    scope,
    services: new ServiceManager(scope),
    events,
    loop: new Loop(scope),
    work: new ScopedWork(),
    state: { isClosing: false },
    logger,
    mistakes: new Mistakes(policy, options.strict === true, logger),
    reporter,
    report,
  };
}
