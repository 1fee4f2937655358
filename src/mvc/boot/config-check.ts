import {
  checkShape,
  type ConfigShape,
  type ConfigSource,
  describeSource,
  isPlainObject,
  sourcesOf,
} from '../../config/index.ts';
import { BelfryError, invalidArgument, likelyTypo } from '../../errors/index.ts';
import { DEFAULT_LIMITS } from '../../http/index.ts';
import { type Listed, tokenShape } from '../../services/index.ts';
import type { ApplicationOptions, Module } from '../model/app-config.ts';
import { refuseLaminasKeys } from './mistakes/laminas-config.ts';

const pathShape: ConfigShape = (value) =>
  (typeof value === 'string' && value.startsWith('/')) || 'a path that starts with "/", or null';

const helpersShape: ConfigShape = { '*': (value) => typeof value === 'function' || { useFactory: 'function' } };

/** The entries of routes, providers and listeners are checked by the code that reads them. */
export const CORE_SHAPE: Readonly<Record<string, ConfigShape>> = {
  router: { routes: { '*': 'any' }, urlDefaults: { '*': 'function' } },
  controllers: { '*': tokenShape },
  serviceManager: { providers: ['any'], abstractFactories: ['any'], initializers: ['function'], delegators: ['any'] },
  viewManager: {
    templatePathStack: ['string'],
    layout: 'string',
    notFoundTemplate: 'string',
    exceptionTemplate: 'string',
    helpers: helpersShape,
    defaults: { helpers: helpersShape, templates: { '*': 'string' } },
  },
  listeners: ['any'],
  http: {
    baseUrl: 'string',
    publicDir: 'string',
    publicDirs: ['string'],
    plugins: [(value) => typeof value === 'function' || { plugin: 'function', options: 'any' }],
    trustProxy: (value) =>
      typeof value === 'boolean' ||
      typeof value === 'string' ||
      (Array.isArray(value) ? ['string'] : "the proxies' addresses, true or false"),
  },
  limits: Object.fromEntries(Object.keys(DEFAULT_LIMITS).map((key) => [key, 'count'])),
  health: { live: pathShape, ready: pathShape, checks: { '*': 'function' } },
  shutdown: { signals: 'boolean', delayMs: 'number' },
  commands: {
    '*': {
      description: 'string',
      arguments: 'string',
      options: { '*': 'string' },
      example: 'string',
      handler: tokenShape,
    },
  },
  dataDir: 'string',
};

/** Only a name close to one of these counts as a typo. A user's own section may well be called `limit` or `command`. */
const TYPO_CHECKED_SECTIONS = ['router', 'controllers', 'serviceManager', 'viewManager', 'listeners'];

const OPTIONS_SHAPE: ConfigShape = {
  modules: (value) => typeof value === 'function' || Array.isArray(value) || 'a list, or a function that gives one',
  listeners: ['any'],
  configGlobPaths: ['string'],
  config: { '*': 'any' },
  logger: (value) => typeof value === 'boolean' || isPlainObject(value) || "true, false or Fastify's logger options",
  root: 'string',
  strict: 'boolean',
};

export function checkOptions(options: ApplicationOptions): void {
  if (!isPlainObject(options)) throw invalidArgument("The application's options", 'a plain object', options);
  checkShape(options, OPTIONS_SHAPE, { source: "the application's options", path: '' });
}

/** `!env` needs the types of these keys. Their values are checked by the code that reads them, and not with this shape. */
const routeTypes: ConfigShape = () => ({
  priority: 'number',
  mayTerminate: 'boolean',
  childRoutes: { '*': routeTypes },
});
const ENTRY_TYPES: Readonly<Record<string, ConfigShape>> = {
  router: { routes: { '*': routeTypes } },
  listeners: [
    {
      enabled: 'boolean',
      optional: 'boolean',
      queued: 'boolean',
      priority: 'number',
      times: 'number',
      delay: 'number',
    },
  ],
};

/** Returns the shape that tells `!env` which type each key expects. */
export function shapeForEnv(modules: readonly Module[]): ConfigShape {
  return { ...shapeOf(modules), ...ENTRY_TYPES };
}

function shapeOf(modules: readonly Module[]): Record<string, ConfigShape> {
  return Object.assign({}, ...modules.map((module) => module.configShape), CORE_SHAPE) as Record<string, ConfigShape>;
}

/** Checks each source separately, so that an error can name the module or file. */
export function checkConfig(sources: readonly ConfigSource[], modules: readonly Module[]): void {
  const shape = shapeOf(modules);
  for (const source of sources) {
    refuseLaminasKeys(source);
    for (const [key, value] of Object.entries(source.config)) {
      if (Object.hasOwn(shape, key)) checkShape(value, shape[key]!, { source: describeSource(source), path: key });
      const meant = Object.hasOwn(shape, key) ? undefined : likelyTypo(key, TYPO_CHECKED_SECTIONS);
      if (meant === undefined) continue;
      throw new BelfryError(
        'BELFRY_UNKNOWN_CONFIG_KEY',
        `The key "${key}" in ${describeSource(source)} is read by nothing.`,
        { hint: `Did you mean "${meant}"?` },
      );
    }
  }
}

/**
 * Returns the items of a merged list, each with its source. An `undefined` item is usually caused by a circular import.
 */
export function listedAt<Item>(sources: readonly ConfigSource[], ...path: string[]): Listed<Item>[] {
  return sourcesOf(sources, path).flatMap((source) => {
    const list = path.reduce<unknown>(
      (value, key) => (value as Record<string, unknown> | undefined)?.[key],
      source.config,
    );
    return (Array.isArray(list) ? (list as Item[]) : []).map((item, index) => {
      const key = `${path.join('.')}[${index}]`;
      if (item != null) return { item, source, key };
      throw new BelfryError('BELFRY_INVALID_CONFIG', `${key} in ${describeSource(source)} is ${String(item)}.`, {
        hint: 'If it should be a class, check whether two files import each other.',
      });
    });
  });
}
