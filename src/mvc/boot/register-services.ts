import { resolve } from 'node:path';
import { describeSource, sourcesOf } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { requestScopeOf, SharedEventManager } from '../../events/internal.ts';
import { HttpRequest } from '../../http/index.ts';
import { ModuleManager } from '../../module-manager/index.ts';
import { Router } from '../../router/index.ts';
import { type Provider, type ServiceLists, ServiceManager, type Token, tokenName } from '../../services/index.ts';
import { BUILT_IN_HELPERS, Page, TemplateStack, View, ViewModel } from '../../view/index.ts';
import { Inspector } from '../inspection/inspector.ts';
import type { Kernel } from '../kernel.ts';
import type { RequestContext } from '../lifecycle/request-context.ts';
import { JsonStrategy, XhrLayoutListener } from '../listeners/stock-listeners.ts';
import { MvcEvent } from '../mvc-event.ts';
import { Logger } from '../runtime/logger.ts';
import { Loop } from '../runtime/loop.ts';
import { listedAt } from './config-check.ts';

const DEFAULT_LAYOUT = 'layout/layout';

/** Makes the router and the view, and gives the service manager Belfry's own providers and then the configured ones. */
export function registerServices(kernel: Kernel, moduleManager: ModuleManager): ServiceLists {
  const { config, services, sources } = kernel;
  kernel.router = new Router(config.router?.routes ?? {}, { originOf: (name) => routeOrigin(kernel, name) });
  createView(kernel);

  const lists: ServiceLists = {
    providers: listedAt(sources, 'serviceManager', 'providers'),
    abstractFactories: listedAt(sources, 'serviceManager', 'abstractFactories'),
    initializers: listedAt(sources, 'serviceManager', 'initializers'),
    delegators: listedAt(sources, 'serviceManager', 'delegators'),
  };
  for (const provider of builtInProviders(kernel, moduleManager)) services.book.add(provider, 'Belfry');
  services.book.configure(lists);
  for (const [name, command] of Object.entries(config.commands ?? {})) {
    if (command === null) continue;
    const where = `The command "${name}" in ${sourcesOf(sources, ['commands', name]).map(describeSource).join(' and ')}`;
    if (command.handler == null) throw new BelfryError('BELFRY_INVALID_CONFIG', `${where} has no "handler".`);
    if (typeof command.handler === 'function' && services.book.find(command.handler) === undefined)
      services.book.add({ token: command.handler, lifetime: 'request' }, where);
    services.book.require(command.handler, where);
  }
  return lists;
}

/** The modules and files that have a part in a route. */
export function routeOrigin({ sources }: Kernel, name: string): string | undefined {
  const path = [
    'router',
    'routes',
    ...name.split('/').flatMap((part, depth) => (depth === 0 ? [part] : ['childRoutes', part])),
  ];
  return sourcesOf(sources, path).map(describeSource).join(' and ') || undefined;
}

function createView(kernel: Kernel): void {
  const { templatePathStack = [], helpers = {}, layout } = kernel.config.viewManager ?? {};
  const own = new Map(Object.entries(helpers ?? {}).filter(([, helper]) => helper !== null));
  for (const name of own.keys()) {
    if (/^[a-z_$][\w$]*$/i.test(name) && !RESERVED.includes(name)) continue;
    const where = sourcesOf(kernel.sources, ['viewManager', 'helpers', name]).map(describeSource).join(' and ');
    throw new BelfryError('BELFRY_INVALID_CONFIG', `The view helper "${name}" in ${where} needs another name.`, {
      hint: `Templates call it as a function, so it must be an identifier, and none of ${RESERVED.join(', ')}.`,
    });
  }
  const folders = (templatePathStack ?? []).map((folder) => resolve(kernel.root, folder));
  const templates = new TemplateStack(folders, [...new Set([...BUILT_IN_HELPERS, ...own.keys()])], kernel.development);
  kernel.view = new View({ templates, services: kernel.services, helpers: own }, kernel.router);
  kernel.layout = new ViewModel();
  kernel.layout.template =
    layout === undefined && templates.has(DEFAULT_LAYOUT) ? DEFAULT_LAYOUT : (layout ?? undefined);
}

/** The names that Eta itself gives a template. */
const RESERVED = [
  'it',
  'options',
  'include',
  'includeAsync',
  'layout',
  'output',
  'capture',
  'captureAsync',
  'block',
  'blockAsync',
];

function builtInProviders(kernel: Kernel, moduleManager: ModuleManager): Provider[] {
  const value = (token: Token, useValue: unknown): Provider => ({ token, useValue });
  const ofRequest = (token: Token, pick: (exchange: RequestContext) => unknown): Provider => ({
    token,
    lifetime: 'request',
    useFactory: () => {
      const exchange = requestScopeOf(kernel.shared)?.subject as RequestContext | undefined;
      if (exchange !== undefined) return pick(exchange);
      throw new BelfryError('BELFRY_NO_REQUEST', `There is no ${tokenName(token)} in a job or a command.`);
    },
  });
  return [
    value('config', kernel.config),
    value(kernel.application.constructor as Token, kernel.application),
    value(ServiceManager, kernel.services),
    value(SharedEventManager, kernel.shared),
    value(ModuleManager, moduleManager),
    value(Router, kernel.router),
    value(View, kernel.view),
    value(Logger, kernel.logger),
    value(Loop, kernel.loop),
    ofRequest(MvcEvent, ({ event }) => event),
    ofRequest(HttpRequest, ({ request }) => request),
    ofRequest(Page, ({ page }) => page),
    { token: Inspector, useFactory: () => new Inspector(kernel) },
    XhrLayoutListener,
    JsonStrategy,
    { token: 'belfry.xhr-layout', useToken: XhrLayoutListener },
    { token: 'belfry.json-strategy', useToken: JsonStrategy },
  ];
}
