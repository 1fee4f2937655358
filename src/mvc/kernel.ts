import type { ConfigSource } from '../config/index.ts';
import { type EventManager, managerFor, Scope, SharedEventManager } from '../events/internal.ts';
import { DEFAULT_LIMITS, type Limits } from '../http/index.ts';
import type { Router } from '../router/index.ts';
import { ServiceManager } from '../services/index.ts';
import type { View, ViewModel } from '../view/index.ts';
import type { Config, Module } from './app-config.ts';
import type { Application } from './application.ts';
import type { ControllerCatalogue } from './controllers/controller-catalogue.ts';
import type { Lifecycle } from './lifecycle/lifecycle.ts';
import type { ApplicationEvents } from './mvc-event.ts';
import type { Logger } from './runtime/logger.ts';
import { Loop } from './runtime/loop.ts';
import type { Mistakes } from './runtime/mistakes.ts';
import { reportFailure } from './runtime/runtime-error.ts';
import { ScopedWork } from './runtime/scoped-work.ts';

/** The parts of one application, which `Application` keeps out of its public face. The boot fills in the later ones. */
export class Kernel {
  readonly application: Application;
  /** The folder that relative paths start from. */
  readonly root: string;
  readonly development: boolean = process.env.NODE_ENV === 'development';
  readonly shared: SharedEventManager = new SharedEventManager();
  /** The scope of whatever runs outside any request. */
  readonly scope: Scope = new Scope(this.shared, false);
  readonly services: ServiceManager = new ServiceManager(this.scope);
  readonly events: EventManager<ApplicationEvents>;
  readonly loop: Loop = new Loop(this.scope);
  readonly work: ScopedWork = new ScopedWork();
  isClosing: boolean = false;

  logger!: Logger;
  mistakes!: Mistakes;
  modules: readonly Module[] = [];
  sources: readonly ConfigSource[] = [];
  config: Readonly<Config> = {};
  limits: Readonly<Limits> = DEFAULT_LIMITS;
  router!: Router;
  view!: View;
  controllers!: ControllerCatalogue;
  lifecycle!: Lifecycle;
  /** The `viewModel` of `bootstrap`. Each request's layout starts as a copy of it. */
  layout!: ViewModel;

  /** Reports an unexpected failure as `runtime.error`. It never throws. */
  readonly report: (error: unknown, origin: string) => void = (error, origin) =>
    void reportFailure(this, error, origin);

  constructor(application: Application, root: string) {
    this.application = application;
    this.root = root;
    this.events = managerFor(application, this.shared);
    this.shared.onFailure = this.report;
  }
}
