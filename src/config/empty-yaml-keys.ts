import type { Document } from 'yaml';
import { NO_VALUE } from './config-node.ts';
import { isPlainObject } from './source.ts';

type Data = Record<string, unknown>;

/**
 * In these sections, a key with no value means "not set" at any depth. In other sections, that applies only to the
 * top-level key.
 */
const GUARD_SECTIONS = ['listeners', 'auth', 'security'];

/**
 * Removes keys with no value from a parsed file, wherever they mean "not set". YAML reads such a key as `null`, so
 * commenting out the lines below it would otherwise remove what other sources have set. This mutates `document`.
 */
export async function unsetEmptyKeys(config: Data, document: Document, maxAliasCount: number): Promise<Data> {
  await removeEmptyNodes(document);
  const filled = document.toJS({ maxAliasCount }) as Data;
  if (Array.isArray(filled.listeners)) filled.listeners = withoutEmptyItems(filled.listeners);
  if (isPlainObject(filled.auth) && isPlainObject(config.auth)) {
    const { auth } = filled;
    if (Array.isArray(auth.rules)) auth.rules = withoutEmptyItems(auth.rules);
    // The name of a role or a resource declares it, even with no value.
    for (const key of ['roles', 'resources']) {
      if (!isPlainObject(auth[key]) || !isPlainObject(config.auth[key])) continue;
      const declared = Object.keys(config.auth[key]).map((name) => [name, NO_VALUE]);
      auth[key] = { ...Object.fromEntries(declared), ...auth[key] };
    }
  }
  return Object.fromEntries(
    Object.entries(filled).map(([key, value]) => [
      key,
      GUARD_SECTIONS.includes(key) || config[key] === null ? value : config[key],
    ]),
  );
}

/** Removes the pairs that have no value, before `<<` merges them, and makes empty list items `undefined`. */
async function removeEmptyNodes(document: Document): Promise<void> {
  const { isAlias, isScalar, Scalar, visit } = await import('yaml');
  // Find all empty nodes before removing any, because an alias needs its anchor.
  const empty = new Set<unknown>([null]);
  const isEmpty = (node: unknown): boolean =>
    isScalar(node) && node.value === null && node.source === '' && node.tag === undefined;
  visit(document, {
    Node(key, node) {
      if (key !== 'key' && isEmpty(isAlias(node) ? node.resolve(document) : node)) empty.add(node);
    },
  });
  visit(document, {
    Pair(_, pair) {
      if (!empty.has(pair.value)) return undefined;
      if (!isScalar(pair.key) || pair.key.anchor === undefined) return visit.REMOVE;
      pair.value = new Scalar(undefined);
      return undefined;
    },
    Seq(_, list) {
      list.items = list.items.map((item) => (empty.has(item) ? new Scalar(undefined) : item));
    },
  });
}

function withoutEmptyItems(list: unknown[]): unknown[] {
  return list.filter((item) => item !== undefined);
}
