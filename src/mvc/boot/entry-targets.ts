import { BelfryError, didYouMean, likelyTypo } from '../../errors/index.ts';
import type { Identifier } from '../../events/internal.ts';
import { View } from '../../view/index.ts';
import { AbstractActionController } from '../controllers/abstract-action-controller.ts';
import { AbstractRestfulController } from '../controllers/abstract-restful-controller.ts';
import { AbstractController } from '../model/abstract-controller.ts';
import { LIFECYCLE_EVENTS } from '../model/mvc-event.ts';
import type { ApplicationParts } from './parts.ts';

export const BASE_CONTROLLERS = { AbstractController, AbstractActionController, AbstractRestfulController };
export const VIEW_EVENTS: readonly string[] = ['renderer', 'renderer.post', 'response'];

/**
 * JSON and YAML cannot hold a class, so they name Belfry's classes by strings. If a module has the same name, the
 * string means the module's controllers for `dispatch`, and both the class and the module for other events.
 */
export function targetsOf(
  targets: readonly Identifier[],
  events: readonly string[],
  parts: ApplicationParts,
): Identifier[] {
  const classes: Record<string, unknown> = { ...BASE_CONTROLLERS, View, Application: parts.application.constructor };
  return targets.flatMap((target) => {
    if (typeof target !== 'string' || !Object.hasOwn(classes, target)) return [target];
    const named = classes[target] as Identifier;
    if (!parts.modules.some(({ name }) => name === target)) return [named];
    return events.every((event) => event === 'dispatch') ? [target] : [named, target];
  });
}

/** Throws if an entry would never run: its event is a typo for a lifecycle event, or no controller has its target. */
export function checkEntryEvents(
  events: readonly string[],
  targets: readonly Identifier[] | undefined,
  parts: ApplicationParts,
  where: string,
): void {
  const mayMeanLifecycle =
    targets?.some((target) => typeof target !== 'function' || isLifecycleClass(target, parts)) ?? true;
  const known = targets === undefined ? LIFECYCLE_EVENTS : [...LIFECYCLE_EVENTS, ...VIEW_EVENTS];
  for (const event of mayMeanLifecycle ? events : []) {
    const meant = intendedEvent(event, known);
    if (meant === undefined || parts.declaredEvents.has(event)) continue;
    throw new BelfryError(
      'BELFRY_UNKNOWN_EVENT',
      `${where} listens to "${event}", which the lifecycle never triggers.`,
      {
        hint: `Did you mean "${meant}"? If it is an event of your own, add "optional: true".`,
      },
    );
  }

  const names = targets?.filter((target) => typeof target === 'string' && target !== '*') as string[] | undefined;
  if (!events.includes('dispatch') || !names?.length) return;
  const inUse = controllerModuleNames(parts);
  const unknown = names.find((name) => !inUse.has(name));
  if (unknown === undefined) return;
  throw new BelfryError(
    'BELFRY_UNKNOWN_TARGET',
    `${where} listens to the dispatch of "${unknown}", but no controller carries that name.`,
    {
      hint: `${didYouMean(unknown, [...inUse, ...Object.keys(BASE_CONTROLLERS)])} A controller carries the names of the modules that map, provide or route to it. If there may be none, add "optional: true".`,
    },
  );
}

/** The known event that `event` is a typo for. */
export function intendedEvent(event: string, known: readonly string[]): string | undefined {
  return likelyTypo(event, known) ?? known.find((name) => `on${name}` === event.toLowerCase());
}

const namesByApplication = new WeakMap<ApplicationParts, ReadonlySet<string>>();

/** Returns the module names that at least one controller has as an identifier. */
export function controllerModuleNames(parts: ApplicationParts): ReadonlySet<string> {
  let names = namesByApplication.get(parts);
  if (names !== undefined) return names;
  // A controller that is only provided can still be forwarded to.
  const provided = [...parts.shared.modulesOf].filter(([target]) => isControllerClass(target));
  names = new Set([
    ...parts.controllers.entries.flatMap(({ modules }) => modules),
    ...provided.flatMap(([, modules]) => modules),
  ]);
  namesByApplication.set(parts, names);
  return names;
}

export function isControllerClass(target: unknown): boolean {
  return (
    target === AbstractController || (typeof target === 'function' && target.prototype instanceof AbstractController)
  );
}

function isLifecycleClass(target: unknown, parts: ApplicationParts): boolean {
  return isControllerClass(target) || target === View || target === parts.application.constructor;
}
