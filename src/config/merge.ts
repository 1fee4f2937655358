import { Setting } from './setting.ts';
import type { ConfigSource } from './source.ts';

const mergedFrom = new WeakMap<object, readonly ConfigSource[]>();

/**
 * Merges from left to right: lists append, maps merge key by key, and anything else but `undefined` replaces.
 * The result is a deeply frozen copy of the plain data. Instances, functions, provided values, aggregates, factories
 * and Fastify plugins are the very ones given, and are not frozen.
 */
export function mergeConfig(sources: readonly ConfigSource[]): Record<string, unknown> {
  const merged = mergedValue(Setting.root(sources)) as Record<string, unknown>;
  mergedFrom.set(merged, [...sources]);
  return merged;
}

/** Replaces each source that is itself a result of `mergeConfig`, as a test's is, with the sources that it came from. */
export function unmergedSources(sources: readonly ConfigSource[]): ConfigSource[] {
  return sources.flatMap((source) => {
    const parts = mergedFrom.get(source.config);
    return parts ? unmergedSources(parts.map((part) => ({ ...source, ...part }))) : [source];
  });
}

export function mergedValue(setting: Setting): unknown {
  if (setting.kind === 'value') return setting.lastValue;
  const children = setting.children();
  if (setting.kind === 'list') return Object.freeze(children.map(mergedValue));
  // `fromEntries` defines keys rather than assigning them, so `__proto__` is a key like any other.
  return Object.freeze(Object.fromEntries(children.map((child) => [child.path.at(-1)!, mergedValue(child)])));
}
