import { expressionOf } from './choose-matcher.ts';
import { maySpanSegments } from './expression.ts';
import type { Token } from './pattern.ts';

/** A path segment: its text if it is fixed, and otherwise its kind. A lower kind is more specific. */
type Segment = string | number;
const TEXT_AND_PARAMETER = 0;
const CONSTRAINED = 1;
const PARAMETER = 2;
const REST_OF_PATH = 3;
/** Optional parts multiply the forms of a path. Forms beyond this number do not affect the order. */
const MAX_FORMS = 64;

/** A node of a tree over path segments. `ending` lists the routes whose path can end here. */
interface Node {
  readonly children: Map<Segment, Node>;
  readonly ending: number[];
}

export interface Competitor {
  readonly tokens: readonly Token[];
  /** Only routes with the same key are compared. */
  readonly key: string;
}

/**
 * Returns the positions of the routes, in the order to try them. A route moves only to get ahead of one that could match
 * the same path and is less specific, so the routes that are `undefined` here keep their order. The first segment that
 * differs decides.
 */
export function orderBySpecificity(routes: readonly (Competitor | undefined)[]): number[] {
  const roots = new Map<Segment, Node>();
  const forms = routes.map((route) => (route ? formsOf(route.tokens).map(segmentsOf) : []));
  for (const [position, route] of routes.entries()) {
    for (const segments of forms[position]!) {
      const last = segments.reduce((node: Node, each) => nodeAt(node.children, each), nodeAt(roots, route!.key));
      last.ending.push(position);
    }
  }

  function moreSpecificThan(position: number): number[] {
    const found = new Set<number>();
    const addAll = (node: Node): void => {
      for (const other of node.ending) found.add(other);
      node.children.forEach(addAll);
    };
    const walk = (node: Node, [own, ...rest]: readonly Segment[], isAhead: boolean): void => {
      if (own === undefined) {
        // `/docs` is more specific than `/docs[/:page]`.
        for (const other of node.ending)
          if (isAhead || forms[other]!.length < forms[position]!.length) found.add(other);
        return;
      }
      const kinds = isAhead ? [TEXT_AND_PARAMETER, CONSTRAINED, PARAMETER, REST_OF_PATH] : [];
      for (const other of typeof own === 'string' ? [own, ...kinds] : node.children.keys()) {
        const child = node.children.get(other);
        const wins = isAhead || (typeof own === 'number' && (typeof other === 'string' || other < own));
        if (child === undefined || (!wins && other !== own)) continue;
        if (wins && (own === REST_OF_PATH || other === REST_OF_PATH)) addAll(child);
        else walk(child, rest, wins);
      }
    };
    for (const segments of forms[position]!) walk(roots.get(routes[position]!.key)!, segments, false);
    return [...found].sort((a, b) => a - b);
  }

  const order: number[] = [];
  const seen = new Set<number>();
  const place = (position: number): void => {
    if (seen.has(position)) return;
    seen.add(position);
    moreSpecificThan(position).forEach(place);
    order.push(position);
  };
  for (const position of routes.keys()) place(position);
  return order;
}

function nodeAt(nodes: Map<Segment, Node>, key: Segment): Node {
  let node = nodes.get(key);
  if (node === undefined) nodes.set(key, (node = { children: new Map(), ending: [] }));
  return node;
}

/** Returns the pattern with and without each of its optional parts. */
function formsOf(tokens: readonly Token[]): Token[][] {
  let forms: Token[][] = [[]];
  for (const token of tokens) {
    const endings = token.kind === 'optional' ? [[], ...formsOf(token.tokens)] : [[token]];
    forms = forms.flatMap((form) => endings.map((ending) => [...form, ...ending])).slice(0, MAX_FORMS);
  }
  return forms;
}

function segmentsOf(form: readonly Token[]): Segment[] {
  const segments: Segment[] = [''];
  for (const token of form) {
    const last = segments.pop()!;
    if (token.kind === 'text') {
      const [first, ...others] = token.text.split('/') as [string, ...string[]];
      const isUnchanged = first === '' || last === REST_OF_PATH;
      segments.push(isUnchanged ? last : typeof last === 'string' ? last + first : TEXT_AND_PARAMETER, ...others);
    } else if (token.kind === 'parameter') {
      if (last === REST_OF_PATH || maySpanSegments(expressionOf(token.source))) segments.push(REST_OF_PATH);
      else segments.push(last !== '' ? TEXT_AND_PARAMETER : token.source === '[^/]+' ? PARAMETER : CONSTRAINED);
    }
  }
  return segments;
}
