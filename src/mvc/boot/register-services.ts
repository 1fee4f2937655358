import { describeSource, sourcesOf } from '../../config/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { SharedEventManager } from '../../events/internal.ts';
import { HttpRequest } from '../../http/index.ts';
import { ModuleManager } from '../../module-manager/index.ts';
import { Router } from '../../router/index.ts';
import { type Provider, type ServiceLists, ServiceManager, type Token, tokenName } from '../../services/index.ts';
import { Page, View } from '../../view/index.ts';
import { Logger } from '../diagnostics/logger.ts';
import { JsonStrategy, XhrLayoutListener } from '../listeners/stock-listeners.ts';
import type { Application } from '../model/application.ts';
import { MvcEvent } from '../model/mvc-event.ts';
import type { RequestContext } from '../model/request-context.ts';
import { currentContext } from '../model/request-scope.ts';
import { Loop } from '../runtime/loop.ts';
import { listedAt } from './config-check.ts';
import type { ApplicationParts, ConfiguredParts } from './parts.ts';

type ServiceParts = ConfiguredParts & Pick<ApplicationParts, 'router' | 'view'>;

const higherProviders: ((application: Application) => Provider)[] = [];

/** Adds a built-in service to every application that boots later. It is for folders above `mvc/`, which the boot cannot import. */
export function addBuiltInProvider(create: (application: Application) => Provider): void {
  higherProviders.push(create);
}

/** Registers Belfry's own providers, and then the configured ones. */
export function registerServices(parts: ServiceParts, moduleManager: ModuleManager): ServiceLists {
  const { config, services, sources } = parts;

  const lists: ServiceLists = {
    providers: listedAt(sources, 'serviceManager', 'providers'),
    abstractFactories: listedAt(sources, 'serviceManager', 'abstractFactories'),
    initializers: listedAt(sources, 'serviceManager', 'initializers'),
    delegators: listedAt(sources, 'serviceManager', 'delegators'),
  };
  for (const provider of builtInProviders(parts, moduleManager)) services.providers.add(provider, 'Belfry');
  services.providers.configure(lists);
  for (const [name, command] of Object.entries(config.commands ?? {})) {
    if (command === null) continue;
    const where = `The command "${name}" in ${sourcesOf(sources, ['commands', name]).map(describeSource).join(' and ')}`;
    if (command.handler == null) throw new BelfryError('BELFRY_INVALID_CONFIG', `${where} has no "handler".`);
    if (typeof command.handler === 'function' && services.providers.find(command.handler) === undefined)
      services.providers.add({ token: command.handler, lifetime: 'request' }, where);
    services.providers.require(command.handler, where);
  }
  return lists;
}

function builtInProviders(parts: ServiceParts, moduleManager: ModuleManager): Provider[] {
  const value = (token: Token, useValue: unknown): Provider => ({ token, useValue });
  const ofRequest = (token: Token, pick: (context: RequestContext) => unknown): Provider => ({
    token,
    lifetime: 'request',
    useFactory: () => {
      const context = currentContext(parts.shared);
      if (context !== undefined) return pick(context);
      throw new BelfryError('BELFRY_NO_REQUEST', `There is no ${tokenName(token)} in a job or a command.`);
    },
  });
  return [
    value('config', parts.config),
    value(parts.application.constructor as Token, parts.application),
    value(ServiceManager, parts.services),
    value(SharedEventManager, parts.shared),
    value(ModuleManager, moduleManager),
    value(Router, parts.router),
    value(View, parts.view),
    value(Logger, parts.logger),
    value(Loop, parts.loop),
    ofRequest(MvcEvent, ({ event }) => event),
    ofRequest(HttpRequest, ({ request }) => request),
    ofRequest(Page, ({ page }) => page),
    ...higherProviders.map((create) => create(parts.application)),
    XhrLayoutListener,
    JsonStrategy,
    { token: 'belfry.xhr-layout', useToken: XhrLayoutListener },
    { token: 'belfry.json-strategy', useToken: JsonStrategy },
  ];
}
