import { describeSource, isPlainObject, sourcesOf } from '../../../config/index.ts';
import { ENDPOINT_LOOKUP } from '../../../conventions/index.ts';
import { BelfryError } from '../../../errors/index.ts';
import type { Class } from '../../../events/internal.ts';
import type { LoadedConfig } from '../../model/loaded-config.ts';

/** The add-ons that protect an application, by their config sections, with the keys that they read there. */
const ADDON_KEYS = {
  auth: ['roles', 'resources', 'rules', 'denyByDefault', 'loginRoute', 'authenticators', 'policies'],
  security: ['csrf', 'headers', 'cors', 'rateLimits'],
};
type Section = keyof typeof ADDON_KEYS;
export const ADDON_SECTIONS = Object.keys(ADDON_KEYS) as Section[];

/** Where `@resource` keeps its marks on a prototype. */
const RESOURCES = Symbol.for('belfry.auth.resources');

/** A subclass of the add-on's module may have another name, but it has the add-on's `configShape`. */
export function isAddonLoaded(section: Section, { modules }: LoadedConfig): boolean {
  return modules.some(({ name, configShape }) => {
    const shape = configShape?.[section];
    return name === `belfry/${section}` || (isPlainObject(shape) && ADDON_KEYS[section].every((key) => key in shape));
  });
}

export function isClaimed(section: string, { modules }: LoadedConfig): boolean {
  return modules.some(({ configShape }) => configShape?.[section] !== undefined);
}

export function sectionsWithoutAddon(loaded: LoadedConfig): BelfryError[] {
  return ADDON_SECTIONS.flatMap((section) => {
    const value = (loaded.config as Record<string, unknown>)[section];
    if (!isPlainObject(value) || isClaimed(section, loaded)) return [];
    const keys = ADDON_KEYS[section].filter((key) => value[key] != null);
    if (keys.length === 0) return [];
    const sources = new Set(keys.flatMap((key) => sourcesOf(loaded.sources, [section, key])).map(describeSource));
    return new BelfryError(
      'BELFRY_ADDON_NOT_LOADED',
      `Nothing enforces ${keys.map((key) => `${section}.${key}`).join(', ')} in ${[...sources].join(' and ')}, because belfry/${section} is not loaded.`,
      {
        hint: `Add 'belfry/${section}' to the modules. If the section is your own, declare it in a module's "configShape".`,
      },
    );
  });
}

export function unreadResources(controller: Class | undefined, loaded: LoadedConfig): BelfryError[] {
  if (!(RESOURCES in Object(controller?.prototype)) || isAddonLoaded('auth', loaded)) return [];
  return [
    new BelfryError(
      'BELFRY_ADDON_NOT_LOADED',
      `Nothing enforces @resource in ${controller!.name}, because belfry/auth is not loaded.`,
      { hint: "Add 'belfry/auth' to the modules." },
    ),
  ];
}

/** Throws even without `strict`, because the controller would accept any input and send every field of its results. */
export function requireApiAddon(controller: Class | undefined, { modules }: LoadedConfig): void {
  if (!(ENDPOINT_LOOKUP in Object(controller?.prototype))) return;
  if (modules.some(({ name, configShape }) => name === 'belfry/api' || 'formatError' in Object(configShape?.api)))
    return;
  throw new BelfryError(
    'BELFRY_ADDON_NOT_LOADED',
    `Nothing enforces @endpoint in ${controller!.name}, because belfry/api is not loaded.`,
    { hint: "Add 'belfry/api' to the modules." },
  );
}
