import type { Class } from '../../events/internal.ts';
import {
  AbstractActionController,
  AbstractRestfulController,
  actionsOf,
  type ApplicationParts,
  routeOrigin,
} from '../../mvc/internal.ts';
import type { Router } from '../../router/index.ts';
import { labelled, locateFunction } from './function-location.ts';
import type { Inspector } from './inspector.ts';
import type { RouteReference } from './references.ts';

export type RouteDescription = ReturnType<Router['describe']>[number];

/** Describes the routes, in the order in which the router tries them. */
export async function routeReferences(parts: ApplicationParts, inspector: Inspector): Promise<RouteReference[]> {
  const unreachable = new Map(parts.router.unreachable().map(({ name, reason }) => [name, reason]));
  const references: RouteReference[] = [];
  for (const route of parts.router.describe()) {
    const { name, methods, pattern, host, scheme, constraints } = route;
    const { handler, implementation } = handlerOf(parts, route);
    references.push({
      name,
      methods,
      pattern,
      host,
      scheme,
      constraints,
      handler,
      location: labelled(locateFunction(implementation), parts.root),
      requires: await requirementsOf(parts, inspector, route),
      source: routeOrigin(parts, name),
      unreachable: unreachable.get(name),
    });
  }
  return references;
}

export async function requirementsOf(
  parts: ApplicationParts,
  inspector: Inspector,
  route: RouteDescription,
): Promise<string[]> {
  const { name, methods, defaults, parameters } = route;
  const controller = controllerOf(parts, route);
  const requires: string[] = [];
  await inspector.events.trigger('describeRoute', inspector, {
    name,
    methods,
    defaults,
    parameters,
    controller,
    requires,
  });
  return requires;
}

/** Returns the route's controller class, or `undefined` if the URL chooses it or only a factory knows it. */
export function controllerOf(parts: ApplicationParts, { defaults, parameters }: RouteDescription): Class | undefined {
  return parameters.includes('controller') ? undefined : parts.controllers.find(defaults.controller)?.class;
}

/** Returns the route's action, if it is the same for every URL. */
export function fixedActionOf({ defaults, parameters }: RouteDescription, controller: object): string | undefined {
  if (parameters.includes('action') || !(controller instanceof AbstractActionController)) return undefined;
  const action = defaults.action ?? (controller instanceof AbstractRestfulController ? undefined : 'index');
  return typeof action === 'string' ? action : undefined;
}

function handlerOf(parts: ApplicationParts, route: RouteDescription): { handler?: string; implementation?: unknown } {
  const { defaults, parameters } = route;
  const target = controllerOf(parts, route);
  const name = parameters.includes('controller') ? ':controller' : (target?.name ?? defaults.controller);
  if (typeof name !== 'string') return {};
  if (parameters.includes('action')) return { handler: `${name}.:action`, implementation: target };
  const prototype = target?.prototype as object | undefined;
  const action = prototype ? fixedActionOf(route, prototype) : defaults.action;
  if (typeof action !== 'string') {
    const isRestful = prototype instanceof AbstractRestfulController;
    return { handler: isRestful ? `${name} (restful)` : name, implementation: target };
  }
  const method = prototype && actionsOf(prototype).get(action);
  if (method === undefined) return { handler: `${name} (${action})`, implementation: target };
  return { handler: `${name}.${method}`, implementation: Reflect.get(prototype!, method) };
}
