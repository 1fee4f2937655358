import { BelfryError, describeValue, didYouMean, messageOf } from '../errors/index.ts';
import { expressionOf, matcherForPattern, matcherForRegex } from './choose-matcher.ts';
import { encodePath } from './encoding.ts';
import type { Matcher } from './matcher.ts';
import { parametersOf, parsePattern, parseSpec, type Token } from './pattern.ts';
import { isShortType } from './short-types.ts';
import type { RouteParams } from './types.ts';

const ROUTE_KEYS = ['type', 'options', 'priority', 'mayTerminate', 'childRoutes'];
const OPTION_KEYS = {
  literal: ['route', 'defaults'],
  segment: ['route', 'constraints', 'defaults'],
  regex: ['regex', 'spec', 'defaults'],
  method: ['verb', 'defaults'],
  hostname: ['route', 'constraints', 'defaults'],
  scheme: ['scheme', 'defaults'],
};
const TYPES = Object.keys(OPTION_KEYS);

/** One validated and compiled route definition, without its parents. */
export interface Part {
  readonly type: keyof typeof OPTION_KEYS;
  /** The route, regex, verb or scheme as written. */
  readonly source: string;
  /** The tokens from which a URL is assembled. */
  readonly tokens: readonly Token[];
  /** Matches the host in a hostname route, and otherwise the path. Method and scheme routes have no matcher. */
  readonly matcher: Matcher | undefined;
  readonly verbs: readonly string[] | undefined;
  readonly defaults: ReadonlyMap<string, unknown>;
  readonly constraints: ReadonlyMap<string, string>;
  readonly priority: number;
  readonly mayTerminate: boolean;
  readonly childRoutes: RouteParams | undefined;
  /**
   * Whether it comes from `route` or the one-line form. Such a part is a segment route with methods, and it includes the
   * paths, constraints and defaults of its short ancestors.
   */
  readonly isShort: boolean;
}

/** The ancestors of a route: the parent if it is a short route, and the parts before that. */
interface Ancestors {
  readonly short: Part | undefined;
  readonly chain: readonly Part[];
}

export type OriginOf = (routeName: string) => string | undefined;

/** Thrown inside this file, where the route's name is not known. `readDefinition` turns it into a `BelfryError`. */
class DefinitionError extends Error {
  readonly hint: string | undefined;

  constructor(problem: string, hint?: string) {
    super(problem);
    this.hint = hint;
  }
}

export function invalidRoute(
  name: string,
  originOf: OriginOf | undefined,
  problem: string,
  hint?: string,
): BelfryError {
  const origin = originOf?.(name);
  return new BelfryError('BELFRY_INVALID_ROUTE', `Route "${name}"${origin ? ` (${origin})` : ''} ${problem}.`, {
    hint,
  });
}

export function isMap(value: unknown): value is RouteParams {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/** Throws `BELFRY_INVALID_ROUTE` for anything that is not a complete definition. */
export function readDefinition(
  name: string,
  definition: unknown,
  originOf: OriginOf | undefined,
  ancestors: Ancestors,
): Part {
  try {
    return isMap(definition) && isShortType(definition.type)
      ? readShort(definition, definition.type, ancestors)
      : read(definition);
  } catch (error) {
    throw error instanceof DefinitionError ? invalidRoute(name, originOf, error.message, error.hint) : error;
  }
}

/** Returns a short route as the parent of a route of another type, which continues its path but not its methods. */
export function asPrefix(part: Part): Part {
  const source = part.source.replace(/\/$/, '');
  const tokens = parsePattern(source, '/', part.constraints);
  return { ...part, source, tokens, matcher: matcherForPattern(tokens), verbs: undefined };
}

function readShort(definition: RouteParams, type: string, { short: parent, chain }: Ancestors): Part {
  const options = mapAt(definition.options, 'options') ?? {};
  const path = textAt(options, 'route');
  const isGroup = type === 'group';
  if (!/^\[*\//.test(path) && !(isGroup && path === ''))
    throw new DefinitionError(`has the path ${describeValue(path)}, which does not start with "/"`);

  const { action: _parentAction, ...inherited } = Object.fromEntries(parent?.defaults ?? []);
  const defaults: RouteParams = { ...inherited, ...mapAt(options.defaults, 'options.defaults') };
  if (defaults.action === null && !chain.some((each) => each.defaults.has('action'))) delete defaults.action;
  const prefix = parent?.source.replace(/\/$/, '') ?? '';
  const part = read({
    ...definition,
    type: 'segment',
    options: {
      ...options,
      route: prefix !== '' && path === '/' ? prefix : prefix + path,
      constraints: { ...Object.fromEntries(parent?.constraints ?? []), ...Object.fromEntries(constraintsOf(options)) },
      defaults,
    },
  });
  checkShortPath(part);
  if (isGroup && !part.childRoutes) throw new DefinitionError('is a group, but has no "childRoutes"');
  const verbs = isGroup || type === 'ANY' ? undefined : verbsOf(type);
  return { ...part, verbs, mayTerminate: !isGroup, isShort: true };
}

/** Refuses the syntax of other routers, which would be read as text or as part of a name. */
function checkShortPath({ source, tokens }: Part): void {
  const names = parametersOf(tokens).map(({ name }) => name);
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated !== undefined)
    throw new DefinitionError(`has the parameter "${repeated}" twice in "${source}"`, 'Rename one of them.');
  const odd = names.find((name) => /[\s?*+().<>]/.test(name));
  if (odd !== undefined) {
    throw new DefinitionError(
      `has a parameter named "${odd}" in "${source}"`,
      'Write an optional part as "[/:id]", a pattern under "constraints", and text after a name as ":id:.json".',
    );
  }
  if (/\/\*(?:\/|$)/.test(source)) {
    throw new DefinitionError(
      `has a "*" in "${source}", which is not a wildcard`,
      'For the rest of the path, write "/:rest" with the constraint ".+".',
    );
  }
  if (/[?#]/.test(source.replaceAll(/\{[^}]*\}/g, '')))
    throw new DefinitionError(`has a "?" or "#" in "${source}", which is never part of a path`);
}

function read(definition: unknown): Part {
  if (!isMap(definition)) throw new DefinitionError(`must be an object or null, but is ${describeValue(definition)}`);
  checkKeys(definition, ROUTE_KEYS, '');
  const type = typeOf(definition);
  const options = mapAt(definition.options, 'options') ?? {};
  checkKeys(options, OPTION_KEYS[type], 'options.');

  const priority = definition.priority ?? 0;
  if (typeof priority !== 'number' || Number.isNaN(priority)) throw wrongKind('priority', 'a number', priority);
  const mayTerminate = definition.mayTerminate ?? false;
  if (typeof mayTerminate !== 'boolean') throw wrongKind('mayTerminate', 'true or false', mayTerminate);
  const childRoutes = mapAt(definition.childRoutes, 'childRoutes');
  const defaults = new Map(Object.entries(mapAt(options.defaults, 'options.defaults') ?? {}));
  defaults.delete('__proto__');
  const constraints = constraintsOf(options);

  const key = OPTION_KEYS[type][0]!;
  const source = textAt(options, key);
  let tokens: Token[] = [];
  let matcher: Matcher | undefined;
  let verbs: string[] | undefined;
  try {
    if (type === 'method') {
      verbs = verbsOf(source);
    } else if (type === 'scheme') {
      if (!/^[a-z][a-z\d+.-]*$/i.test(source)) throw new SyntaxError('a scheme is one word, such as "https"');
    } else if (type === 'regex') {
      matcher = matcherForRegex(source);
      tokens = parseSpec(textAt(options, 'spec'), [...matcher.names, ...defaults.keys()]);
    } else {
      if (type === 'literal') tokens = [{ kind: 'text', text: encodePath(source) }];
      else tokens = parsePattern(source, type === 'hostname' ? '.' : '/', constraints);
      checkConstrained(constraints, tokens, source);
      matcher = matcherForPattern(tokens);
    }
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    throw new DefinitionError(`has a bad "options.${key}", ${describeValue(source)}: ${error.message}`);
  }
  return {
    type,
    source,
    tokens,
    matcher,
    verbs,
    defaults,
    constraints,
    priority,
    mayTerminate,
    childRoutes,
    isShort: false,
  };
}

function typeOf({ type }: RouteParams): Part['type'] {
  if (type == null) {
    throw new DefinitionError(
      'has no "type"',
      `Give it one of ${TYPES.join(', ')}. To override another route, spell that route's name exactly.`,
    );
  }
  if (typeof type !== 'string') throw wrongKind('type', `one of ${TYPES.join(', ')}`, type);
  if (!TYPES.includes(type)) throw new DefinitionError(`has the unknown "type" "${type}"`, didYouMean(type, TYPES));
  return type as Part['type'];
}

function checkKeys(map: RouteParams, known: readonly string[], prefix: string): void {
  for (const key of Object.keys(map)) {
    // Merging cannot delete a key, so a later file that changes the type sets the old type's options to null.
    if (known.includes(key) || (prefix && map[key] == null)) continue;
    const isOption = !prefix && Object.values(OPTION_KEYS).some((keys) => keys.includes(key));
    const isOutside = prefix && ROUTE_KEYS.includes(key);
    const misplaced = isOption ? 'Move it into "options".' : isOutside ? 'Move it out of "options".' : undefined;
    throw new DefinitionError(`has the unknown key "${prefix}${key}"`, misplaced ?? didYouMean(key, known));
  }
}

function constraintsOf(options: RouteParams): Map<string, string> {
  const constraints = new Map<string, string>();
  for (const [name, source] of Object.entries(mapAt(options.constraints, 'options.constraints') ?? {})) {
    if (source == null) continue;
    const key = `options.constraints.${name}`;
    if (typeof source !== 'string') throw wrongKind(key, 'a regular expression in a string', source);
    try {
      expressionOf(source);
    } catch (error) {
      throw new DefinitionError(`has a bad "${key}": ${messageOf(error)}`);
    }
    constraints.set(name, source);
  }
  return constraints;
}

function checkConstrained(constraints: ReadonlyMap<string, string>, tokens: readonly Token[], pattern: string): void {
  for (const name of constraints.keys()) {
    const names = parametersOf(tokens).map((parameter) => parameter.name);
    if (names.includes(name)) continue;
    const runOn = names.find((other) => other.startsWith(name) && /\W/.test(other[name.length]!));
    throw new DefinitionError(
      `has "options.constraints.${name}", but "${pattern}" has no such parameter`,
      runOn ? `Did you mean "${runOn}"? To end a name early, write ":${name}:".` : didYouMean(name, names),
    );
  }
}

function verbsOf(list: string): string[] {
  const verbs = list.split(',').map((verb) => verb.trim().toUpperCase());
  if (!verbs.every((verb) => /^[\w-]*$/.test(verb)) || !verbs.some(Boolean)) {
    throw new SyntaxError('list the methods with commas between them, as in "GET, POST"');
  }
  return [...new Set(verbs.filter(Boolean))];
}

function textAt(options: RouteParams, key: string): string {
  const value = options[key];
  if (value == null) throw new DefinitionError(`lacks "options.${key}"`);
  if (typeof value !== 'string') throw wrongKind(`options.${key}`, 'a string', value);
  return value;
}

function mapAt(value: unknown, key: string): RouteParams | undefined {
  if (value == null) return undefined;
  if (!isMap(value)) throw wrongKind(key, 'an object', value);
  return value;
}

function wrongKind(key: string, expected: string, actual: unknown): DefinitionError {
  return new DefinitionError(`needs ${expected} for "${key}", but has ${describeValue(actual)}`);
}
