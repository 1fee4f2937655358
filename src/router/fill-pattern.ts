import { BelfryError, describeValue, invalidArgument } from '../errors/index.ts';
import type { Part } from './definition.ts';
import { encodeSegment, encodeStrictly } from './encoding.ts';
import type { Parameter, Token } from './pattern.ts';
import type { RouteParams } from './types.ts';

/** One part of a named route, prepared for assembling a URL. */
export interface UrlTemplate {
  readonly routeName: string;
  readonly part: Part;
  /** If a child route continues the path, its optional parts cannot be left out. */
  readonly keepsOptionals: boolean;
  /** The parameters that a parent route has already used. */
  readonly taken: readonly string[];
  readonly urlDefaults: UrlDefaults | undefined;
}

/** For each of these parameters, a function that returns its value where the caller has given none. */
export type UrlDefaults = ReadonlyMap<string, () => unknown>;

/** Returns the part's path or host, with the parameters filled in. */
export function fillPattern(template: UrlTemplate, params: Readonly<RouteParams>): string {
  return fill(template, template.part.tokens, params, false);
}

/** Converts a value to text, and throws if it has no meaningful text form. `what` is called only for the error. */
export function textOf(value: unknown, what: () => string): string {
  if (typeof value === 'string') return value;
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (value instanceof Date && !Number.isNaN(value.getTime())) return value.toISOString();
  if (typeof value === 'object' && value !== null && !Array.isArray(value)) {
    const { toString } = value as { toString?: unknown };
    if (typeof toString === 'function' && toString !== Object.prototype.toString) return String(toString.call(value));
  }
  throw invalidArgument(what(), 'text, a number or an object with its own toString()', value);
}

function fill(
  template: UrlTemplate,
  tokens: readonly Token[],
  params: Readonly<RouteParams>,
  optional: boolean,
): string {
  const droppable = optional && !template.keepsOptionals;
  let text = '';
  let varies = false;
  let needed = false;
  for (const token of tokens) {
    if (token.kind === 'text') {
      text += token.text;
      continue;
    }
    varies = true;
    if (token.kind === 'optional') {
      const nested = fill(template, token.tokens, params, true);
      needed ||= nested !== '';
      text += nested;
      continue;
    }
    const fallback = template.part.defaults.get(token.name);
    const given = givenValue(template, params, token.name);
    const value = given === undefined ? fallback : given;
    if (value == null || (value === '' && template.part.type === 'hostname')) {
      if (droppable) return '';
      throw missingParameter(template, token.name);
    }
    needed ||= !droppable || value !== fallback;
    // A default may be a class, which cannot be converted to text. That is an error only if the optional part is kept.
    if (typeof value === 'function' && !needed && !isKept(template, tokens, params)) return '';
    text += write(template, token, value);
  }
  return optional && varies && !needed ? '' : text;
}

/** Whether an optional part, or a part inside it, differs from the defaults. */
function isKept(template: UrlTemplate, tokens: readonly Token[], params: Readonly<RouteParams>): boolean {
  return tokens.some((token) => {
    if (token.kind === 'text') return false;
    if (token.kind === 'optional') return fill(template, token.tokens, params, true) !== '';
    const given = givenValue(template, params, token.name);
    return given != null && given !== template.part.defaults.get(token.name);
  });
}

function givenValue({ taken, urlDefaults }: UrlTemplate, params: Readonly<RouteParams>, name: string): unknown {
  if (taken.length > 0 && taken.includes(name)) return undefined;
  const value = params[name];
  if (value === undefined) return urlDefaults?.get(name)?.();
  // An entity's getters are used, but inherited functions such as `constructor` are not.
  return typeof value === 'function' && !Object.hasOwn(params, name) ? undefined : value;
}

function write({ part, routeName }: UrlTemplate, { name, source }: Parameter, value: unknown): string {
  const text = typeof value === 'string' ? value : textOf(value, () => `Parameter "${name}" of route "${routeName}"`);
  if (part.type === 'segment') return encodeSegment(text);
  if (part.type === 'regex') return encodeStrictly(text);

  // A host cannot contain escapes, so a value that would point to another host must be rejected.
  const label = text.toLowerCase();
  if (/^[\w-]+$/.test(text)) return label;
  if (/^[\w.-]+$/.test(text) && new RegExp(`^(?:${source})$`).test(label)) return label;
  throw new BelfryError(
    'BELFRY_INVALID_HOST_PARAMETER',
    `Parameter "${name}" of route "${routeName}" is part of the host, which cannot hold ${describeValue(text)}.`,
    { hint: 'Use ASCII letters, digits, "-" and "_". A dot needs a constraint that allows it.' },
  );
}

function missingParameter({ routeName, taken }: UrlTemplate, name: string): BelfryError {
  return new BelfryError('BELFRY_MISSING_PARAMETER', `Route "${routeName}" needs the parameter "${name}".`, {
    hint: taken.includes(name)
      ? 'A parent route uses that name too, and takes the value. Rename one of them.'
      : 'Pass it, or give it a default in the route whose pattern has it.',
  });
}
