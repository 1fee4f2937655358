import { BelfryError } from '../errors/index.ts';
import type { LoadableModule } from './module.ts';
import { wasCalled, watchMethod } from './watched-methods.ts';

const AS_SERVICES = 'Provide these classes under "serviceManager.providers" in getConfig(), and inject them.';
const AS_SCHEMAS = 'Describe the input with a schema, and check it with belfry/input.';
const AS_COMMANDS = 'Describe each command under "commands" in getConfig().';
const AS_LOGGER = 'Configure the log with the option "logger" of the application.';

/**
 * The methods that Laminas calls on a module. Each has a hint on what to write instead, and the config section that
 * replaces it.
 */
const METHODS: Readonly<Record<string, readonly [hint: string, section?: string]>> = {
  getServiceConfig: ['Return the services from getConfig(), under "serviceManager.providers".', 'serviceManager'],
  getControllerConfig: [
    'In getConfig(), put names under "controllers" and factories under "serviceManager.providers".',
    'controllers',
  ],
  getViewHelperConfig: ['Return the helpers from getConfig(), under "viewManager.helpers".', 'viewManager'],
  getRouteConfig: ['Return the routes from getConfig(), under "router.routes".', 'router'],
  getControllerPluginConfig: [AS_SERVICES, 'serviceManager'],
  getHydratorConfig: [AS_SERVICES, 'serviceManager'],
  getSerializerConfig: [AS_SERVICES, 'serviceManager'],
  getTranslatorPluginConfig: [AS_SERVICES, 'serviceManager'],
  getFormElementConfig: [AS_SCHEMAS],
  getFilterConfig: [AS_SCHEMAS],
  getInputFilterConfig: [AS_SCHEMAS],
  getValidatorConfig: [AS_SCHEMAS],
  getLogProcessorConfig: [AS_LOGGER],
  getLogWriterConfig: [AS_LOGGER],
  getConsoleBanner: [AS_COMMANDS, 'commands'],
  getConsoleUsage: [AS_COMMANDS, 'commands'],
  getAutoloaderConfig: ['Remove it, and import each class where it is used.'],
  getModuleDependencies: ['List the modules in the property "dependencies".'],
};

/**
 * Modules that consist of a file's named exports. Their functions call each other directly, so those calls cannot be
 * detected.
 */
export const fileModules = new WeakSet<object>();

export function watchLaminasMethods(module: LoadableModule): void {
  if (!fileModules.has(module)) for (const name of Object.keys(METHODS)) watchMethod(module, name);
}

/**
 * Returns an error for each Laminas method that the module defines but has not called itself. `config` is the module's
 * own configuration.
 */
export function unusedLaminasMethods(module: LoadableModule, config: Record<string, unknown> = {}): BelfryError[] {
  return Object.entries(METHODS).flatMap(([name, [hint, section]]) => {
    const method: unknown = Reflect.get(module, name);
    if (typeof method !== 'function') return [];
    // The field `dependencies` may have called it, and fields are initialized before calls can be detected.
    if (name === 'getModuleDependencies' && module.dependencies?.length) return [];
    if (wasCalled(method) ?? (section !== undefined && section in config)) return [];
    const problem = `The module ${module.name} has ${name}(), which Laminas calls but Belfry does not.`;
    return [new BelfryError('BELFRY_LAMINAS_FORM', problem, { hint })];
  });
}
