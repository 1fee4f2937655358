import { describeSource, sourcesOf } from '../../config/index.ts';
import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';
import type { RouteDefinition, Routes } from '../../router/index.ts';
import { ControllerCatalogue } from '../controllers/controller-catalogue.ts';
import type { Config } from '../model/app-config.ts';
import { routeOrigin } from '../model/loaded-config.ts';
import { routesOf } from './configured-routes.ts';
import { controllerCheck } from './mistakes/controller-classes.ts';
import type { ConfiguredParts } from './parts.ts';

/** Finds every controller that the configuration names, and records each class's module names as its identifiers. */
export function registerControllers(parts: ConfiguredParts, routes: Routes): ControllerCatalogue {
  const { config, services, shared, sources } = parts;
  const controllers = new ControllerCatalogue(services.providers, shared, controllerCheck(parts, parts.mistakes));
  for (const [name, token] of Object.entries(config.controllers ?? {})) {
    if (token === null) continue;
    const isKnown = typeof token === 'function' || services.has(token);
    controllers.map(
      name,
      token,
      isKnown
        ? ''
        : `The controller "${name}" in ${sourcesOf(sources, ['controllers', name]).map(describeSource).join(' and ')}`,
    );
  }
  for (const { name, controller } of controllersOf(routes, routes)) {
    if (controllers.find(controller) !== undefined) continue;
    throw new BelfryError(
      'BELFRY_UNKNOWN_CONTROLLER',
      `The route "${name}" in ${routeOrigin(parts, name)} leads to ${describeValue(controller)}, which is not in "controllers".`,
      {
        hint:
          didYouMean(typeof controller === 'string' ? controller : '', controllers.names) ??
          'Name the class itself, or map that name to it under "controllers".',
      },
    );
  }

  const fromModules = sources.flatMap((source) =>
    source.module === undefined ? [] : [{ module: source.module, own: source.config as Config, source }],
  );
  const claim = (key: unknown, module: string): void => {
    const entry = controllers.find(key);
    if (entry !== undefined && !entry.modules.includes(module)) entry.modules.push(module);
  };
  for (const { module, own } of fromModules) {
    for (const [name, token] of Object.entries(own.controllers ?? {})) {
      if (token !== null)
        claim(config.controllers?.[name] === token ? name : typeof token === 'function' && token, module);
    }
  }
  for (const entry of controllers.entries)
    entry.modules.push(...entry.definition.modules.filter((module) => !entry.modules.includes(module)));
  for (const { module, source } of fromModules) {
    for (const { controller } of controllersOf(routesOf(source), routes)) claim(controller, module);
  }

  const addModules = (target: unknown, modules: readonly string[]): void => {
    if (typeof target === 'function' && modules.length > 0)
      shared.modulesOf.set(target, [...new Set([...(shared.modulesOf.get(target) ?? []), ...modules])]);
  };
  for (const entry of controllers.entries) addModules(entry.class, entry.modules);
  for (const definition of services.providers.all())
    if (!definition.useToken) addModules(definition.useClass ?? definition.token, definition.modules);
  return controllers;
}

/**
 * Yields the controllers that one source's routes lead to. A route that names none uses the one it inherits in the
 * merged routes.
 */
function* controllersOf(
  routes: Routes | undefined,
  merged: Routes | undefined,
  parent: string = '',
  inherited?: unknown,
): Generator<{ name: string; controller: unknown }> {
  for (const [key, route] of Object.entries(routes ?? {})) {
    const whole = merged?.[key];
    if (!route || !whole) continue;
    const effective = controllerOf(whole) ?? inherited;
    const controller = controllerOf(route) ?? (route.type === undefined ? undefined : effective);
    if (controller != null) yield { name: parent + key, controller };
    yield* controllersOf(route.childRoutes, whole.childRoutes, `${parent}${key}/`, effective);
  }
}

function controllerOf(route: RouteDefinition): unknown {
  return route.options?.defaults?.controller;
}
