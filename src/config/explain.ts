import { BelfryError, didYouMean } from '../errors/index.ts';
import { mergedValue } from './merge.ts';
import { ConfigNode } from './config-node.ts';
import { type ConfigSource, describeSource } from './source.ts';

/**
 * Returns the sources of the merged value at a path. For a plain value, that is the source that won. For a map or a
 * list, it is every source since the value was last replaced. Write a list index as a string of digits. The result is
 * empty if nothing is set at the path.
 */
export function sourcesOf(sources: readonly ConfigSource[], path: readonly string[]): ConfigSource[] {
  let node: ConfigNode | undefined = ConfigNode.root(sources);
  for (const key of path) {
    // An object that is kept by reference has exactly one source.
    const value = node.lastValue;
    if (node.kind === 'value' && typeof value === 'object' && value !== null && key in value) break;
    node = node.child(key);
    if (!node) return [];
  }
  return node.sources;
}

/**
 * Returns one row for each leaf of the merged configuration, or of the part under `key` (`listeners[0]` or
 * `listeners.0`). An empty map or list is a leaf, and so is an object that is kept by reference. Secrets are not
 * masked.
 */
export function explainConfig(
  sources: readonly ConfigSource[],
  key?: string,
): { key: string; value: unknown; source: string; variable?: string }[] {
  const top = ConfigNode.root(sources).children();
  return (key ? [find(top.flatMap(withDescendants), key)] : top).flatMap(leavesOf).map((leaf) => ({
    key: leaf.key,
    value: mergedValue(leaf),
    source: describeSource(leaf.sources.at(-1)!),
    ...(leaf.variable !== undefined && { variable: leaf.variable }),
  }));
}

function find(nodes: readonly ConfigNode[], key: string): ConfigNode {
  const found = nodes.find((node) => node.key === key) ?? nodes.find((node) => node.path.map(String).join('.') === key);
  if (found) return found;
  const known = nodes.map((node) => node.key);
  throw new BelfryError('BELFRY_UNKNOWN_CONFIG_KEY', `The configuration has no key ${JSON.stringify(key)}.`, {
    hint: didYouMean(key, known),
  });
}

function withDescendants(node: ConfigNode): ConfigNode[] {
  return [node, ...node.children().flatMap(withDescendants)];
}

function leavesOf(node: ConfigNode): ConfigNode[] {
  const children = node.children();
  return children.length === 0 ? [node] : children.flatMap(leavesOf);
}
