import { expressionOf } from './choose-matcher.ts';
import type { Part } from './definition.ts';
import { decodeCapture } from './encoding.ts';
import { mayBeEmpty, maySpanSegments } from './expression.ts';
import { parametersOf, regexSourceOf, type Token } from './pattern.ts';
import type { RouteIndex } from './route-index.ts';
import type { Route } from './route.ts';
import type { UnreachableRoute } from './types.ts';

/**
 * In a sample path, this represents any non-empty text without a slash. A literal never contains it, because literals
 * are percent-encoded.
 */
const ANY_VALUE = '\x02';
const MAX_SAMPLES = 64;
/** The parameter patterns that match everything that `ANY_VALUE` represents. */
const TAKES_ANY_VALUE = new Set(['[^/]+', '[^/]*', '.+', '.*']);

/** Reports only what it can prove, so a route that is not listed may still be unreachable. */
export function findUnreachable(routes: readonly Route[], index: RouteIndex): UnreachableRoute[] {
  const findings: UnreachableRoute[] = [];
  const byPattern = new Map<string, Route[]>();
  const catchAlls: Route[] = [];
  for (const route of routes) {
    const reason = contradictionIn(route);
    if (reason) {
      findings.push({ name: route.name, reason });
      continue;
    }
    const pattern = route.takesAnyPath ? '*' : `${route.isStandalone} ${signatureOf(route.pathParts)}`;
    const samePattern = byPattern.get(pattern) ?? [];
    const shadows = covering(route, [...samePattern, ...catchAlls]) ?? coveringSamples(route, index);
    if (shadows) {
      const names = [...new Set(shadows.sort((a, b) => a.rank - b.rank).map(({ name }) => name))];
      const matching = names.map((name) => `"${name}"`).join(' or ');
      findings.push({
        name: route.name,
        shadowedBy: names[0]!,
        reason: `Every request that it would match goes to ${matching}, which is tried earlier.`,
      });
      continue;
    }
    samePattern.push(route);
    byPattern.set(pattern, samePattern);
    if (takesEveryPath(route)) catchAlls.push(route);
  }
  return findings;
}

function contradictionIn(route: Route): string | undefined {
  if (route.hasEmptyLiteral) return 'It has an empty literal, which matches nothing.';
  if (route.methods?.length === 0) return 'Its method routes have no verb in common.';
  if (new Set(route.schemes).size > 1) return 'Its scheme routes ask for different schemes.';
  if (route.pathParts.length === 0 && !route.takesAnyPath) return 'Neither it nor a parent matches a path.';
  let atStart = true;
  let afterText = false;
  for (const part of route.pathParts) {
    if (part.type === 'regex') {
      atStart = false;
      continue;
    }
    for (const token of part.tokens) {
      if (token.kind === 'text') {
        if (atStart && !/^[/*]/.test(token.text)) return `A path starts with "/", but "${part.source}" does not.`;
        if (/[?#]/.test(token.text)) return `"${part.source}" has a "?" or "#", which is never part of a path.`;
        afterText = true;
      } else if (token.kind === 'parameter' && afterText && /^\^[^|]*$/.test(token.source)) {
        return `The constraint of "${token.name}" starts with "^", which matches only at the start of the path.`;
      }
      atStart = false;
    }
  }
  return undefined;
}

/** Returns a string that is the same for two lists of parts if they differ only in their parameter names. */
function signatureOf(parts: readonly Part[]): string {
  return JSON.stringify(
    parts.map((part) => (part.type === 'regex' ? part.source : regexSourceOf(part.tokens, () => ''))),
  );
}

function takesEveryPath(route: Route): boolean {
  if (route.takesAnyPath) return true;
  return route.isStandalone && /^\["\/?(?:\.\*|\((?:\?<\w+>)?\.\*\))"\]$/.test(signatureOf(route.pathParts));
}

/**
 * `earlier` lists routes that are known to match a path. Returns those that together accept all of `route`'s methods,
 * hosts and schemes.
 */
function covering(route: Route, earlier: readonly Route[]): Route[] | undefined {
  const wide = earlier.filter(
    (other) =>
      other.schemes.every((scheme) => route.schemes.includes(scheme)) &&
      other.hostParts.every((part) => route.hostParts.some((own) => coversHost(part, own))),
  );
  const matching = (route.methods ?? [undefined]).map((method) =>
    wide.find(({ methods }) => !methods || (method !== undefined && methods.includes(method))),
  );
  return matching.every((other) => other !== undefined) ? matching : undefined;
}

function coversHost(wide: Part, narrow: Part): boolean {
  const [only, ...others] = narrow.tokens;
  if (only?.kind === 'text' && others.length === 0) return wide.matcher!.match(only.text, 0, true, [], 0) >= 0;
  return signatureOf([wide]) === signatureOf([narrow]);
}

/**
 * Generates a sample for every form of the route's path, and returns earlier routes that together match all samples.
 */
function coveringSamples(route: Route, index: RouteIndex): Route[] | undefined {
  if (route.takesAnyPath || route.pathParts.some((part) => part.type === 'regex')) return undefined;
  const samples = samplesOf(route.pathParts.flatMap((part) => part.tokens));
  if (!samples) return undefined;
  const shadows: Route[] = [];
  for (const sample of samples) {
    if (decodeCapture(sample) === undefined) return undefined;
    const isExact = !sample.includes(ANY_VALUE) && !sample.includes('%');
    const earlier = index
      .candidates(sample)
      .filter((other) => other.rank < route.rank && other.matchesPath(sample))
      .filter((other) => isExact || ignoresValues(other));
    const matching = covering(route, earlier);
    if (!matching) return undefined;
    shadows.push(...matching);
  }
  return shadows;
}

function samplesOf(tokens: readonly Token[]): string[] | undefined {
  let samples = [''];
  for (const token of tokens) {
    let endings: string[];
    if (token.kind === 'text') {
      endings = [token.text];
    } else if (token.kind === 'parameter') {
      const expression = expressionOf(token.source);
      if (maySpanSegments(expression)) return undefined;
      endings = mayBeEmpty(expression) ? ['', ANY_VALUE] : [ANY_VALUE];
    } else {
      const inner = samplesOf(token.tokens);
      if (!inner) return undefined;
      endings = ['', ...inner];
    }
    samples = samples.flatMap((sample) => endings.map((ending) => sample + ending));
    if (samples.length > MAX_SAMPLES) return undefined;
  }
  return samples;
}

/**
 * Whether matching a sample proves that the route matches every path that the sample represents. Each parameter must
 * accept any value and span whole segments, so that it cannot split an escape. A route with a parent or children does
 * not backtrack, so none of its choices may depend on a value either.
 */
function ignoresValues(route: Route): boolean {
  if (route.pathParts.some((part) => part.type === 'regex')) return false;
  const tokens = route.pathParts.flatMap((part) => part.tokens);
  const sources = parametersOf(tokens).map(({ source }) => source);
  if (!sources.every((source) => TAKES_ANY_VALUE.has(source))) return false;
  if (!route.isStandalone) {
    if (tokens.some(({ kind }) => kind === 'optional') || sources.some((source) => source !== '[^/]+')) return false;
  }
  const forms = samplesOf(withPlainParameters(tokens));
  return forms !== undefined && forms.every((form) => form.split('/').every(isTextOrOneValue));
}

function withPlainParameters(tokens: readonly Token[]): Token[] {
  return tokens.map((token) => {
    if (token.kind === 'optional') return { ...token, tokens: withPlainParameters(token.tokens) };
    return token.kind === 'parameter' ? { ...token, source: '[^/]+' } : token;
  });
}

function isTextOrOneValue(segment: string): boolean {
  return segment === ANY_VALUE || !segment.includes(ANY_VALUE);
}
