import { Backtracker } from './backtracker.ts';
import { parseExpression, type Expression } from './expression.ts';
import { NativeMatcher, type Matcher } from './matcher.ts';
import { regexSourceOf, type Token } from './pattern.ts';
import { compileProgram } from './program.ts';
import { Scanner } from './scanner.ts';

/**
 * A cache, since most parameters share a few expressions. Its keys come from route definitions and never from a
 * request.
 */
const parsed = new Map<string, Expression>();

/** Throws a `SyntaxError` if `source` is not a regular expression. */
export function expressionOf(source: string): Expression {
  let expression = parsed.get(source);
  if (!expression) parsed.set(source, (expression = parseExpression(new RegExp(source).source)));
  return expression;
}

/** Returns the fastest kind of matcher that can match this pattern correctly. */
export function matcherForPattern(tokens: readonly Token[]): Matcher {
  const names: string[] = [];
  const convert = (token: Token): Expression => {
    if (token.kind === 'text') return token;
    if (token.kind === 'parameter') {
      return { kind: 'capture', slot: names.push(token.name) - 1, body: expressionOf(token.source) };
    }
    const body: Expression = { kind: 'sequence', items: token.tokens.map(convert) };
    return { kind: 'repeat', body, min: 0, max: 1, lazy: false };
  };
  const items = tokens.map(convert);
  const scanner = Scanner.for(items, names);
  if (scanner) return scanner;

  const expression: Expression = { kind: 'sequence', items };
  const program = compileProgram(expression);
  if (program) return new Backtracker(program, expression, names);

  const groups = names.map((_, slot) => `$slot${slot}`);
  let slot = 0;
  const source = regexSourceOf(tokens, () => `?<${groups[slot++]}>`);
  return new NativeMatcher(source, expression, names, groups);
}

/** A regex route's named groups are its parameters. */
export function matcherForRegex(source: string): Matcher {
  const expression = expressionOf(source);
  // The empty alternative always matches, and a match lists every group.
  const names = Object.keys(new RegExp(`|${source}`).exec('')!.groups ?? {});
  if (names.includes('__proto__')) throw new SyntaxError('"__proto__" cannot name a parameter');
  return new NativeMatcher(source, expression, names, names);
}
