import type { Eta } from 'eta';
import type { Text } from './parse-template.ts';
import { endsBeforeBody, isOneExpression, namesIn, type TokenizedTag } from './tag-tokens.ts';

export type Part = Text | TokenizedTag;

/** The source of a template's function. */
export interface TemplateCode {
  readonly code: string;
  /** For each line of `code`, the line of the template that it came from, or 0 before the first tag. */
  readonly lines: readonly number[];
}

export interface CodeOptions {
  readonly isAsync: boolean;
  /** The helpers that the template uses. */
  readonly helpers: readonly string[];
  /** Whether code tags record their line at run time. It is needed for errors whose stack does not show the template. */
  readonly recordsLines: boolean;
}

const BODY = '/*body*/';
const LINE_END = /\r\n|[\n\r\u2028\u2029]/;

/** A first token that continues the statement of an earlier tag, so that nothing may be put before it. */
const CONTINUATION = /^(?:else|catch|finally|case|default|while|[.)\],])$/;

/** An assignment needs no closing bracket, so these setters can print an expression that ends in a later tag. */
const SETTERS = 'const __print={set raw(v){__eta.res+=__eta.f(v)},set escaped(v){__eta.res+=__eta.e(v)}};';

/**
 * Generates the function of a template. Eta generates the outer part, with `include()`, `layout()` and the like. The
 * body is generated here, so that each line can be traced to the template, and so that raw tags print `null` as nothing.
 */
export function generateCode(eta: Eta, parts: readonly Part[], options: CodeOptions): TemplateCode {
  const [head, tail] = outerCode(eta, options);
  const code: string[] = [];
  const lines: number[] = [];
  // An error in a generated line is caused by the tag before it.
  let line = 0;
  const add = (text: string): void => {
    for (const each of text.split(LINE_END)) {
      code.push(each);
      lines.push(line);
    }
  };

  add(head + (parts.some(needsSetter) ? SETTERS : ''));
  let isBody = false;
  for (const part of parts) {
    if (part.kind === 'text') {
      add(`__eta.res+=${part.literal};`);
      isBody = false;
    } else if (part.kind !== 'code' || part.tokens.length > 0) {
      const [before, opening, after] = wrapperOf(part, options.recordsLines && !isBody);
      add(before);
      for (const [index, text] of (opening + part.code).split('\n').entries()) {
        line = part.line + index;
        add(text);
      }
      add(after);
      isBody = endsBeforeBody(part);
    }
  }
  // The rest renders the layout, so its errors belong to the call of `layout()`.
  const names = parts.flatMap((part) => (part.kind === 'text' ? [] : namesIn(part)));
  add(';}');
  line = names.findLast(({ value }) => value === 'layout')?.line ?? line;
  add(tail);
  return { code: code.join('\n'), lines };
}

function outerCode(eta: Eta, { isAsync, helpers }: CodeOptions): [head: string, tail: string] {
  eta.compileBody = () => BODY;
  // Eta's code gets a private name for `options`, which a template may well use for a variable of its own.
  const outer = eta.compileToString('', { async: isAsync }).replaceAll(/\boptions\b/g, '__options');
  const [head, tail] = outer.split(BODY) as [string, string];
  // Helpers are declared with `var`, and the body has its own block, so a template can declare their names in any way.
  const declarations = helpers.map((name) => `var ${name}=__options.helpers.helper('${name}',this.name);`).join('');
  const start = `(${isAsync ? 'async ' : ''}function(it,__options){'use strict';var options=__options;`;
  return [`${start}${declarations}${head}{`, `${tail}})`];
}

/** The code on the line before a tag, at the start of its first line, and on the line after it. */
function wrapperOf(tag: TokenizedTag, mayRecordLine: boolean): [before: string, opening: string, after: string] {
  const record = `__eta.line=${tag.line}`;
  if (tag.kind === 'code')
    return [mayRecordLine && !CONTINUATION.test(tag.tokens[0]!.value) ? `${record};` : '', '', ''];
  if (needsSetter(tag)) return [`${record},`, `__print.${tag.kind}=`, ''];
  return [`${record},__eta.res+=`, `__eta.${tag.kind === 'raw' ? 'f' : 'e'}(`, ');'];
}

function needsSetter(part: Part): boolean {
  return part.kind !== 'text' && part.kind !== 'code' && !isOneExpression(part);
}
