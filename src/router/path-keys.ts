import { maySpanSegments, type Expression } from './expression.ts';
import type { Route } from './route.ts';

/** A wildcard in a key. It matches any text up to the next slash or the end. */
export const REST_OF_SEGMENT = '\0';
/** A wildcard at the end of a key. It matches the rest of the path. */
export const REST_OF_PATH = '\x01';

/** Each optional part doubles the number of keys. Above this limit, a wildcard is used in place of the alternatives. */
const MAX_KEYS = 32;

/**
 * Returns the index keys of a route. Every path that the route matches fits one of the keys, but a path that fits a key
 * may not match the route.
 */
export function keysOf(route: Route): string[] {
  if (route.takesAnyPath) return [REST_OF_PATH];
  return route.pathParts.reduce((keys, part) => extend(keys, part.matcher!.expression), ['']);
}

function extend(keys: string[], node: Expression): string[] {
  switch (node.kind) {
    case 'text':
      return /^[ -~]*$/.test(node.text) ? keys.map((key) => withText(key, node.text)) : withAny(keys, node);
    case 'sequence':
      return node.items.reduce(extend, keys);
    case 'capture':
      return extend(keys, node.body);
    case 'assertion':
      return keys;
    case 'choice':
      return either(keys, node, node.items);
    case 'repeat':
      return node.max === 1 ? either(keys, node, [{ kind: 'text', text: '' }, node.body]) : withAny(keys, node);
    default:
      return withAny(keys, node);
  }
}

function either(keys: string[], node: Expression, branches: readonly Expression[]): string[] {
  const all = new Set(branches.flatMap((branch) => extend(keys, branch)));
  return all.size > MAX_KEYS ? withAny(keys, node) : [...all];
}

function withText(key: string, text: string): string {
  if (key.endsWith(REST_OF_PATH)) return key;
  if (!key.endsWith(REST_OF_SEGMENT)) return key + text;
  const slash = text.indexOf('/');
  return slash < 0 ? key : key + text.slice(slash);
}

function withAny(keys: string[], node: Expression): string[] {
  const wildcard = maySpanSegments(node) ? REST_OF_PATH : REST_OF_SEGMENT;
  return keys.map((key) => (key.endsWith(REST_OF_PATH) || key.endsWith(wildcard) ? key : key + wildcard));
}
