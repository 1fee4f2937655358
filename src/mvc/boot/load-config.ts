import { type ConfigSource, loadConfigFiles, resolveEnv } from '../../config/index.ts';
import { invalidArgument } from '../../errors/index.ts';
import { DEFAULT_LIMITS } from '../../http/index.ts';
import { ModuleManager } from '../../module-manager/index.ts';
import type { ApplicationOptions, Config, Module } from '../model/app-config.ts';
import type { LoadedConfig } from '../model/loaded-config.ts';
import { checkConfig, shapeForEnv } from './config-check.ts';
import { readTriggers } from './read-triggers.ts';

/** Pass `allowsMissingEnv` if the application will not run, so that a build machine needs no secrets for `!env`. */
export async function createModuleManager(
  root: string,
  options: ApplicationOptions,
  { allowsMissingEnv = false } = {},
): Promise<ModuleManager> {
  const references = typeof options.modules === 'function' ? await options.modules() : (options.modules ?? []);
  if (!Array.isArray(references)) throw invalidArgument('What the function "modules" gives', 'a list', references);
  const laterSources = async (): Promise<ConfigSource[]> => [
    ...resolveEnv(await loadConfigFiles(options.configGlobPaths ?? [], root), {
      shape: shapeForEnv(moduleManager.modules as readonly Module[]),
      earlier: moduleManager.sources,
      allowsMissing: allowsMissingEnv,
    }),
    ...(options.listeners ? [{ config: { listeners: options.listeners } }] : []),
    { config: options.config ?? {} },
  ];
  const moduleManager: ModuleManager = new ModuleManager({ references, root, laterSources });
  return moduleManager;
}

/** Loads the modules and the config files, and checks the configuration. No service is built. */
export async function loadConfig(moduleManager: ModuleManager): Promise<LoadedConfig> {
  await moduleManager.load();
  const modules = moduleManager.modules as readonly Module[];
  const { sources } = moduleManager;
  checkConfig(sources, modules);
  const config: Readonly<Config> = moduleManager.config;
  const limits = Object.entries(config.limits ?? {}).filter(([, value]) => value !== null);
  return {
    modules,
    declaredEvents: readTriggers(modules),
    sources,
    config,
    limits: Object.freeze({ ...DEFAULT_LIMITS, ...Object.fromEntries(limits) }),
  };
}
