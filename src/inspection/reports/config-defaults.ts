import { type ConfigSource, isPlainObject } from '../../config/index.ts';
import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import type { Module } from '../../mvc/index.ts';
import { type ApplicationParts, coreDefaults } from '../../mvc/internal.ts';

interface HasDefaults {
  [CONFIG_DEFAULTS]?(application: ApplicationParts['application']): unknown;
}

export const DEFAULTS_SOURCE = 'defaults';

/** Returns the defaults of the core and of each add-on, without the keys that the configuration sets. */
export function unsetDefaults(parts: ApplicationParts): ConfigSource[] {
  const ofModules = parts.modules.map((module: Module & HasDefaults) => module[CONFIG_DEFAULTS]?.(parts.application));
  return [coreDefaults(parts), ...ofModules]
    .filter(isPlainObject)
    .map((defaults) => ({ file: DEFAULTS_SOURCE, config: withoutSetKeys(defaults, parts.config) }));
}

function withoutSetKeys(defaults: Record<string, unknown>, config: Record<string, unknown>): Record<string, unknown> {
  const entries = Object.entries(defaults).flatMap(([key, value]): [string, unknown][] => {
    const set = config[key];
    if (set === undefined) return [[key, value]];
    return isPlainObject(set) && isPlainObject(value) ? [[key, withoutSetKeys(value, set)]] : [];
  });
  return Object.fromEntries(entries.filter(([, value]) => !isPlainObject(value) || Object.keys(value).length > 0));
}
