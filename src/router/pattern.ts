import { encodePath } from './encoding.ts';

/** A parsed piece of a pattern. Text is normalized to the form that it has in a request. */
export type Token =
  | { readonly kind: 'text'; readonly text: string }
  | Parameter
  | { readonly kind: 'optional'; readonly tokens: readonly Token[] };

export interface Parameter {
  readonly kind: 'parameter';
  readonly name: string;
  /** The regular expression for its value. */
  readonly source: string;
}

const SYNTAX = {
  '/': { parameter: /:([^:/{[\]]+)(?:\{([^}]+)\})?(:?)/y, text: /[^:{[\]]+/y },
  '.': { parameter: /:([^:.{[\]]+)(?:\{([^}]+)\})?(:?)/y, text: /[\w.-]+/y },
};
const TRAILING_PUNCTUATION = /(?<=\w)[-.,;~+@=!]+$/;

/** Parses segment syntax. `separator` is `/` in a path and `.` in a host. Throws a `SyntaxError` for a bad pattern. */
export function parsePattern(pattern: string, separator: '/' | '.', constraints: ReadonlyMap<string, string>): Token[] {
  const syntax = SYNTAX[separator];
  const outer: Token[][] = [];
  let tokens: Token[] = [];
  let at = 0;
  while (at < pattern.length) {
    const char = pattern[at];
    if (char === '[') {
      const inner: Token[] = [];
      tokens.push({ kind: 'optional', tokens: inner });
      outer.push(tokens);
      tokens = inner;
      at++;
    } else if (char === ']') {
      if (outer.length === 0) throw new SyntaxError(`the "]" at position ${at + 1} closes nothing`);
      tokens = outer.pop()!;
      at++;
    } else if (char === ':') {
      syntax.parameter.lastIndex = at;
      const found = syntax.parameter.exec(pattern);
      if (!found) throw new SyntaxError(`the ":" at position ${at + 1} has no parameter name after it`);
      const [whole, written = '', excluded, colon] = found;
      // In ":from-:to", the dash is text between two parameters. It is not the last character of a name that the colon
      // ends.
      const joined = colon && excluded === undefined && /\w/.test(pattern[at + whole.length] ?? '');
      const name = joined ? written.replace(TRAILING_PUNCTUATION, '') : written;
      if (name === '__proto__') throw new SyntaxError('"__proto__" cannot name a parameter');
      if (separator === '.' && /^\d+$/.test(name)) throw new SyntaxError('a hostname has no port');
      tokens.push({ kind: 'parameter', name, source: constraints.get(name) ?? `[^${excluded ?? separator}]+` });
      at += name === written ? whole.length : name.length + 1;
    } else {
      syntax.text.lastIndex = at;
      const text = syntax.text.exec(pattern)?.[0];
      if (text === undefined) throw new SyntaxError(`"${char}" is not allowed at position ${at + 1}`);
      tokens.push({ kind: 'text', text: separator === '/' ? encodePath(text) : text.toLowerCase() });
      at += text.length;
    }
  }
  if (outer.length > 0) throw new SyntaxError('a "[" is never closed');
  return tokens;
}

/**
 * Parses the `spec` of a regex route. `known` distinguishes a placeholder such as `%id%` from the escapes in `%C3%A9`.
 */
export function parseSpec(spec: string, known: readonly string[]): Token[] {
  const tokens: Token[] = [];
  const slot = /%([\w$-]+)%/g;
  let at = 0;
  for (let found = slot.exec(spec); found; found = slot.exec(spec)) {
    const name = found[1]!;
    if (!known.includes(name) && /^(?:\d[\da-f]|[\dA-F]{2}|[\da-f]{2}$)/.test(name)) {
      slot.lastIndex--;
      continue;
    }
    tokens.push({ kind: 'text', text: encodePath(spec.slice(at, found.index)) });
    tokens.push({ kind: 'parameter', name, source: '' });
    at = slot.lastIndex;
  }
  tokens.push({ kind: 'text', text: encodePath(spec.slice(at)) });
  return tokens;
}

/** Returns the parameters in the order written, which is also the order of a matcher's captures. */
export function parametersOf(tokens: readonly Token[], found: Parameter[] = []): Parameter[] {
  for (const token of tokens) {
    if (token.kind === 'parameter') found.push(token);
    else if (token.kind === 'optional') parametersOf(token.tokens, found);
  }
  return found;
}

/**
 * Returns the equivalent regular expression. `open` returns the text that follows the `(` of each parameter's group.
 */
export function regexSourceOf(tokens: readonly Token[], open: () => string): string {
  let source = '';
  for (const token of tokens) {
    if (token.kind === 'text') source += token.text.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
    else if (token.kind === 'parameter') source += `(${open()}${token.source})`;
    else source += `(?:${regexSourceOf(token.tokens, open)})?`;
  }
  return source;
}
