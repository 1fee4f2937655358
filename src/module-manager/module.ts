import type { ConfigShape } from '../config/index.ts';
import { BelfryError, describeValue, likelyTypo } from '../errors/index.ts';
import type { ModuleManager } from './module-manager.ts';

/**
 * The members of a module that loading needs. The lifecycle adds the types of `onBootstrap` and of the configuration.
 */
export interface LoadableModule {
  readonly name: string;
  readonly dependencies?: readonly ModuleReference<LoadableModule>[];
  readonly configShape?: Readonly<Record<string, ConfigShape>>;
  init?(moduleManager: ModuleManager): unknown;
  getConfig?(): unknown;
}

/** A module as an object or a class, or the name of a folder in `modules/` or of a package. */
export type ModuleReference<Module> = Module | (new () => Module) | string;

const METHODS = ['init', 'getConfig', 'onBootstrap', 'onShutdown'];
const MEMBERS = [...METHODS, 'dependencies', 'configShape'];

/**
 * Instantiates a module class if needed, and validates the module. Without this check, a misspelt `onBootstrap` would
 * silently attach no guard.
 */
export function toModule(given: unknown, fallbackName?: string): LoadableModule {
  const isClass = typeof given === 'function' && given.prototype !== undefined;
  const module = (isClass ? new (given as new () => unknown)() : given) as Record<string, unknown>;
  if (typeof module !== 'object' || module === null || Array.isArray(module)) {
    throw new BelfryError(
      'BELFRY_INVALID_MODULE',
      `A module must be a class, an object or a name, but got ${describeValue(given)}.`,
    );
  }
  const name: unknown = module.name ?? fallbackName;
  if (typeof name !== 'string' || name === '' || name === '*') {
    throw new BelfryError('BELFRY_INVALID_MODULE', `A module needs a "name", and ${describeValue(given)} has none.`);
  }
  const invalid = (problem: string, hint?: string): BelfryError =>
    new BelfryError('BELFRY_INVALID_MODULE', `The module ${name} ${problem}.`, { hint });
  for (const key of memberNames(module)) {
    const meant = likelyTypo(key, MEMBERS);
    if (meant && module[meant] === undefined)
      throw invalid(`has "${key}", which Belfry never looks at`, `Did you mean "${meant}"?`);
  }
  for (const key of isClass ? MEMBERS : []) {
    if (key !== 'init' && key in (given as object) && module[key] === undefined)
      throw invalid(`has a static "${key}", which Belfry never looks at`, 'Remove the word "static".');
  }
  for (const key of METHODS) {
    if (module[key] !== undefined && typeof module[key] !== 'function')
      throw invalid(`has a "${key}" that is no function`);
  }
  if (module.dependencies !== undefined && !Array.isArray(module.dependencies))
    throw invalid('has "dependencies" that are no list');
  if (module.name != null) return module as unknown as LoadableModule;
  const extensible = Object.isExtensible(module) ? module : (Object.create(module) as object);
  return Object.defineProperty(extensible, 'name', { value: name }) as LoadableModule;
}

function memberNames(object: object | null): string[] {
  if (object === null || object === Object.prototype) return [];
  return [...Object.getOwnPropertyNames(object), ...memberNames(Object.getPrototypeOf(object) as object | null)];
}
