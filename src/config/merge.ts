import { ConfigNode } from './config-node.ts';
import type { ConfigSource } from './source.ts';

const mergedFrom = new WeakMap<object, readonly ConfigSource[]>();

/**
 * Merges from left to right. Lists are appended, maps are merged key by key, and any other value except `undefined`
 * replaces the earlier one. Plain data is copied and deeply frozen. Instances, functions, provided values, aggregates,
 * factories and Fastify plugins are kept by reference, and are not frozen.
 */
export function mergeConfig(sources: readonly ConfigSource[]): Record<string, unknown> {
  const merged = mergedValue(ConfigNode.root(sources)) as Record<string, unknown>;
  mergedFrom.set(merged, [...sources]);
  return merged;
}

/**
 * Replaces each source that is itself a result of `mergeConfig`, such as a test application's config, with its original
 * sources.
 */
export function unmergedSources(sources: readonly ConfigSource[]): ConfigSource[] {
  return sources.flatMap((source) => {
    const parts = mergedFrom.get(source.config);
    return parts ? unmergedSources(parts.map((part) => ({ ...source, ...part }))) : [source];
  });
}

export function mergedValue(node: ConfigNode): unknown {
  if (node.kind === 'value') return node.lastValue;
  const children = node.children();
  if (node.kind === 'list') return Object.freeze(children.map(mergedValue));
  // `fromEntries` defines keys rather than assigning them, so `__proto__` is a key like any other.
  return Object.freeze(Object.fromEntries(children.map((child) => [child.path.at(-1)!, mergedValue(child)])));
}
