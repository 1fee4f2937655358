import { type ConfigSource, describeSource, isPlainObject } from '../../../config/index.ts';
import { BelfryError } from '../../../errors/index.ts';
import type { LoadedConfig } from '../../model/loaded-config.ts';
import { isClaimed } from './addon-sections.ts';

const asProviders = (form: string): string => `List each under "serviceManager.providers", as ${form}.`;
const AS_SERVICES = 'Provide these classes under "serviceManager.providers", and inject them.';
const AS_SCHEMAS = 'Describe the input with a schema, and check it with belfry/input.';
const IN_DEVELOPMENT = 'Remove it. Error pages show the details when NODE_ENV is "development".';

/** Laminas keys inside Belfry's own sections, in camel case, with what to write instead. */
const KEYS: Readonly<Record<string, Readonly<Record<string, string>>>> = {
  serviceManager: {
    invokables: asProviders('the class itself or { token, useClass }'),
    factories: asProviders('{ token, useFactory }'),
    aliases: asProviders('{ token, useToken }'),
    services: asProviders('{ token, useValue }'),
    shared: asProviders("{ token, lifetime: 'transient' }"),
    sharedByDefault: asProviders("{ token, lifetime: 'transient' }"),
    lazyServices: 'Remove it. What "serviceManager.providers" lists is built when it is first asked for.',
  },
  viewManager: {
    templateMap: 'List the folders of the templates under "viewManager.templatePathStack".',
    strategies: 'Remove it. A JsonModel is sent as JSON without a strategy.',
    doctype: 'Write the doctype in the layout.',
    displayExceptions: IN_DEVELOPMENT,
    displayNotFoundReason: IN_DEVELOPMENT,
  },
};

/** The keys of a plugin manager's configuration. */
const MANAGER_KEYS = ['invokables', 'factories', 'aliases', 'abstractFactories', 'delegators', 'services'];

/** The sections of the plugin managers of Laminas, in camel case. */
const SECTIONS: Readonly<Record<string, string>> = {
  viewHelpers: 'Put each helper under "viewManager.helpers", as a function or { useFactory }.',
  controllerPlugins: AS_SERVICES,
  hydrators: AS_SERVICES,
  routeManager: 'Remove it. Use a "segment" or "regex" route in place of a custom route type.',
  formElements: AS_SCHEMAS,
  inputFilters: AS_SCHEMAS,
  filters: AS_SCHEMAS,
  validators: AS_SCHEMAS,
};

/**
 * Throws for a Laminas key inside one of Belfry's sections. The shape check would throw too, but with a misleading
 * hint.
 */
export function refuseLaminasKeys(source: ConfigSource): void {
  for (const [section, hints] of Object.entries(KEYS)) {
    for (const key of keysOf(source.config[section])) {
      if (!Object.hasOwn(hints, camelCase(key))) continue;
      const problem = `${section}.${key} (${describeSource(source)}) is not a known key.`;
      throw new BelfryError('BELFRY_UNKNOWN_CONFIG_KEY', problem, { hint: hints[camelCase(key)] });
    }
  }
  const key = managerKeyIn(source.config.controllers);
  if (key === undefined) return;
  throw new BelfryError(
    'BELFRY_INVALID_CONFIG',
    `controllers.${key} (${describeSource(source)}) must be a class or the name of a service.`,
    { hint: 'Write "controllers" as { name: Class }, and list factories under "serviceManager.providers".' },
  );
}

/**
 * Users may choose any top-level key, so a Laminas section is a mistake only if it holds the keys of a plugin manager.
 */
export function laminasSections(loaded: LoadedConfig): BelfryError[] {
  return loaded.sources.flatMap((source) =>
    Object.entries(source.config).flatMap(([section, value]) => {
      if (!Object.hasOwn(SECTIONS, camelCase(section)) || isClaimed(section, loaded)) return [];
      const key = managerKeyIn(value);
      if (key === undefined) return [];
      return new BelfryError(
        'BELFRY_LAMINAS_FORM',
        `${section}.${key} in ${describeSource(source)} is read by Laminas, but not by Belfry.`,
        {
          hint: `${SECTIONS[camelCase(section)]} If the section is your own, declare it in a module's "configShape".`,
        },
      );
    }),
  );
}

function managerKeyIn(section: unknown): string | undefined {
  if (!isPlainObject(section)) return undefined;
  return Object.keys(section).find(
    (key) => MANAGER_KEYS.includes(camelCase(key)) && (isPlainObject(section[key]) || Array.isArray(section[key])),
  );
}

function keysOf(section: unknown): string[] {
  return isPlainObject(section) ? Object.keys(section) : [];
}

function camelCase(key: string): string {
  return key.replaceAll(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}
