import { type ConfigSource, describeSource, mergeConfig } from '../../config/index.ts';
import { dashed } from '../../conventions/index.ts';
import { BelfryError, describeValue } from '../../errors/index.ts';
import type { Class } from '../../events/internal.ts';
import { expandOneLineRoutes, type Router, type Routes } from '../../router/index.ts';
import { AbstractActionController } from '../controllers/abstract-action-controller.ts';
import { AbstractRestfulController } from '../controllers/abstract-restful-controller.ts';
import { actionsOf } from '../controllers/actions.ts';
import type { ControllerCatalogue } from '../controllers/controller-catalogue.ts';
import type { Config } from '../model/app-config.ts';
import { type LoadedConfig, routeOrigin } from '../model/loaded-config.ts';
import { BUILT_IN_DISPATCHERS } from '../model/run-action.ts';

/** Returns the routes of one module or file, with the one-line form expanded. */
export function routesOf(source: ConfigSource): Routes | undefined {
  const routes = (source.config as Config).router?.routes;
  return routes && expandOneLineRoutes(routes, () => describeSource(source));
}

/** Returns the application's routes. One-line routes are expanded before the merge, so any form can override another. */
export function mergedRoutes({ sources, config }: LoadedConfig): Routes {
  const expanded = sources.map((source) => {
    const { router } = source.config as Config;
    const routes = routesOf(source);
    return routes === router?.routes ? source : { ...source, config: { router: { routes } } };
  });
  const merged = expanded.every((source, index) => source === sources[index])
    ? config
    : (mergeConfig(expanded.map((source) => ({ ...source, config: { router: source.config.router } }))) as Config);
  return merged.router?.routes ?? {};
}

/**
 * Fails the boot if a short route has no controller, or names an action that its controller does not have. The compiler
 * cannot check this in JSON, YAML and JavaScript, or for a controller that is given by name.
 */
export function checkShortRoutes(loaded: LoadedConfig, router: Router, controllers: ControllerCatalogue): void {
  for (const { name, defaults, parameters } of router.shortRoutes()) {
    if (parameters.includes('controller')) continue;
    const subject = (): string => `The route "${name}" in ${routeOrigin(loaded, name)}`;
    if (defaults.controller == null) {
      throw new BelfryError('BELFRY_INVALID_ROUTE', `${subject()} has no controller.`, {
        hint: 'Set "controller" on the route or on its group.',
      });
    }
    // A factory or a delegator may return a subclass. `belfry check` builds such a controller, and checks it.
    const { useClass, delegators } = controllers.find(defaults.controller)!.definition;
    if (useClass === undefined || delegators.length > 0 || parameters.includes('action')) continue;
    const prototype = useClass.prototype as object;
    if (!(prototype instanceof AbstractActionController)) continue;
    // A custom onDispatch may handle any action.
    if (!BUILT_IN_DISPATCHERS.has(Reflect.get(prototype, 'onDispatch'))) continue;
    const action = defaults.action ?? (prototype instanceof AbstractRestfulController ? undefined : 'index');
    if (action === undefined || actionsOf(prototype).has(action as string)) continue;
    const known = [...actionsOf(prototype).keys(), ...possibleFieldActions(useClass)];
    if (known.includes(action as string)) continue;
    throw new BelfryError(
      'BELFRY_UNKNOWN_ACTION',
      `${subject()} leads to the action ${describeValue(action)}, which ${useClass.name} does not have.`,
      { spelling: { given: action, known } },
    );
  }
}

/** An action in a field exists only on an instance, so any name in the class's source that could be one counts. */
function possibleFieldActions(target: Class): string[] {
  if (target === AbstractActionController || target === AbstractRestfulController) return [];
  const names = Function.prototype.toString.call(target).match(/[\p{L}\d$_]+(?=Action\b)/gu) ?? [];
  return [...names.map(dashed), ...possibleFieldActions(Object.getPrototypeOf(target) as Class)];
}
