import { type ConfigSource, describeSource, sourcesOf } from '../../config/index.ts';
import type { Limits } from '../../http/index.ts';
import type { Config, Module } from './app-config.ts';

/** The result of loading the modules and the config files. */
export interface LoadedConfig {
  readonly modules: readonly Module[];
  /** The configuration of each module and file, before the merge. */
  readonly sources: readonly ConfigSource[];
  readonly config: Readonly<Config>;
  /** The section `limits`, with its defaults. */
  readonly limits: Readonly<Limits>;
}

/** Names the modules and files that define a route. */
export function routeOrigin({ sources }: LoadedConfig, name: string): string | undefined {
  const path = [
    'router',
    'routes',
    ...name.split('/').flatMap((part, depth) => (depth === 0 ? [part] : ['childRoutes', part])),
  ];
  return sourcesOf(sources, path).map(describeSource).join(' and ') || undefined;
}
