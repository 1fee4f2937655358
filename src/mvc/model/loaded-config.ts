import { type ConfigSource, describeSource, sourcesOf } from '../../config/index.ts';
import type { Limits } from '../../http/index.ts';
import type { Routes } from '../../router/index.ts';
import type { Config, Module } from './app-config.ts';
import type { DeclaredEvents } from './declared-events.ts';

/** The result of loading the modules and the config files. */
export interface LoadedConfig {
  readonly modules: readonly Module[];
  readonly declaredEvents: DeclaredEvents;
  /** The configuration of each module and file, before the merge. */
  readonly sources: readonly ConfigSource[];
  readonly config: Readonly<Config>;
  /** The section `limits`, with its defaults. */
  readonly limits: Readonly<Limits>;
}

/** Names the modules and files that define a route. */
export function routeOrigin({ sources, config }: LoadedConfig, name: string): string | undefined {
  const path = keysOf(name, config.router?.routes) ?? [name];
  return (
    sourcesOf(sources, ['router', 'routes', ...path])
      .map(describeSource)
      .join(' and ') || undefined
  );
}

/** Returns the config keys that lead to a route. A `/` in a name is either part of a key, or separates a child. */
function keysOf(name: string, routes: Routes | undefined): string[] | undefined {
  if (routes == null) return undefined;
  if (Object.hasOwn(routes, name)) return [name];
  for (let at = name.indexOf('/'); at !== -1; at = name.indexOf('/', at + 1)) {
    const below = keysOf(name.slice(at + 1), routes[name.slice(0, at)]?.childRoutes);
    if (below) return [name.slice(0, at), 'childRoutes', ...below];
  }
  return undefined;
}
