import { mergedValue, unmergedSources } from './merge.ts';
import { ConfigNode } from './config-node.ts';
import { type ConfigSource, isPlainObject } from './source.ts';

/** A `null` in one source, and the earlier sources whose settings it removes. */
export interface Wipe {
  readonly path: readonly string[];
  /** The path as a user would write it. */
  readonly key: string;
  readonly source: ConfigSource;
  readonly losers: readonly ConfigSource[];
}

/** Finds each `null` in a section that removes a value from an earlier source. */
export function findWipes(given: readonly ConfigSource[], section: string): Wipe[] {
  const sources = unmergedSources(given);
  return sources.flatMap((source, index) =>
    nullPaths(source.config[section], [section], []).flatMap((path) => {
      const earlier = path.reduce<ConfigNode | undefined>(
        (node, key) => node?.child(key),
        ConfigNode.root(sources.slice(0, index)),
      );
      if (earlier === undefined || !holdsSomething(mergedValue(earlier))) return [];
      const losers = earlier.sources.filter(({ config }) => holdsSomething(valueAt(config, path)));
      return [{ path, key: earlier.key, source, losers }];
    }),
  );
}

/** Lists are skipped: their items are appended, so a `null` item removes nothing. */
function nullPaths(value: unknown, path: string[], outer: readonly unknown[]): string[][] {
  if (value === null) return [path];
  if (!isPlainObject(value) || outer.includes(value)) return [];
  return Object.entries(value).flatMap(([key, item]) => nullPaths(item, [...path, key], [...outer, value]));
}

function valueAt(config: unknown, path: readonly string[]): unknown {
  return path.reduce((value, key) => (value as Record<string, unknown>)[key], config);
}

function holdsSomething(value: unknown): boolean {
  if (Array.isArray(value)) return value.length > 0;
  return isPlainObject(value) ? Object.values(value).some(holdsSomething) : value != null && value !== false;
}
