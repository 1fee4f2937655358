import type { ConfiguredParts } from './parts.ts';

/** Reads `router.urlDefaults` for the router. Returns `undefined` if there are none. */
export function urlDefaultsOf({ config, services }: ConfiguredParts): Map<string, () => unknown> | undefined {
  const entries = Object.entries(config.router?.urlDefaults ?? {}).flatMap(([name, valueOf]) =>
    valueOf ? [[name, (): unknown => valueOf(services)] as const] : [],
  );
  return entries.length > 0 ? new Map(entries) : undefined;
}
