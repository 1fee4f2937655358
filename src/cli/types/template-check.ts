import { dirname, resolve } from 'node:path';
import { argumentChoices, declaresName, literalArgument, literalOf } from '../../inspection/internal.ts';
import {
  type CodeToken,
  endsBeforeBody,
  isOneExpression,
  namesIn,
  parseTemplate,
  tokenize,
  type TokenizedTag,
} from '../../view/index.ts';
import { MappedCode } from './mapped-code.ts';
import { findOperands } from './operands.ts';
import { quote, specifierFor } from './type-references.ts';

/** What is needed to turn one template into TypeScript. */
export interface TemplateToCheck {
  readonly file: string;
  readonly text: string;
  /** The path of the generated file. */
  readonly target: string;
  /** The path of the file that has the helpers' types and the variables of the actions. */
  readonly support: string;
  readonly isAsync: boolean;
  /** The type of what its actions return, or `undefined` if it has no action. */
  readonly variables: string | undefined;
  readonly helperNames: ReadonlySet<string>;
  /** Receives each template that this one names with a literal. Returns that template's generated file, if any. */
  include(name: string, caller: string, offset: number): string | undefined;
}

/** Replaces the text between two offsets. */
interface Edit {
  readonly from: number;
  readonly to: number;
  readonly code: string;
}

const ANNOTATION = /^(\/\*(?:(?!\*\/)[^])*?@variables\b)([^]*?)\*+\/|^(\/\/\s*@variables\b)(.*)/;
const INCLUDES = new Set(['partial', 'include', 'includeAsync', 'layout']);

/**
 * Turns a template into a TypeScript file that the compiler can check. It exports `render`, which other templates call
 * in place of `partial()`, so that the variables they pass are checked too.
 */
export function templateCheck(template: TemplateToCheck): MappedCode {
  const { text, target, variables } = template;
  const parts = parseTemplate(text).map((part) => (part.kind === 'text' ? part : tokenize(part)));
  const tags = parts.filter((part) => part.kind !== 'text');
  const code = new MappedCode(text);

  code.add(`import type * as $ from ${quote(specifierFor(template.support, target))};\n`);
  code.add('declare const __belfry: $.Checks;\nexport declare function render');
  const isAnnotated = addParameters(code, tags, template);
  code.add(`: ${template.isAsync ? 'Promise<string>' : 'string'};\n`);
  for (const name of new Set(tags.flatMap(namesIn).map(({ value }) => value)))
    if (template.helperNames.has(name)) code.add(`declare const ${name}: $.Helpers[${quote(name)}];\n`, 0);

  const stated = isAnnotated ? 'Parameters<typeof render>[0]' : undefined;
  const type = variables === undefined ? (stated ?? 'any') : `$.Variables<${variables}, ${stated ?? 'unknown'}>`;
  const tokens = tags.flatMap((tag) => tag.tokens);
  code.add(`export default async function (it: ${type}${assignedVariables(tokens)}) {{\n`, 0);
  const hidden = new Set([...INCLUDES].filter((name) => declaresName(tokens, name)));
  for (const [index, part] of parts.entries()) {
    if (part.kind === 'text') code.add('__belfry.text();\n');
    else if (part.tokens.length > 0) {
      const previous = parts.slice(0, index).findLast((each) => each.kind === 'text' || each.tokens.length > 0);
      const startsStatement =
        previous?.kind === 'code' && !endsBeforeBody(previous) && /^[([`+/-]/.test(part.tokens[0]!.value);
      const [before, after] = wrapperOf(part, startsStatement);
      code.add(before, part.offset);
      const edits = [...includeEdits(part, template, hidden), ...tableEdits(part)];
      addTag(
        code,
        part,
        edits.toSorted((a, b) => a.from - b.from),
      );
      code.add(after, part.offset);
    }
  }
  code.add('__belfry.text();\n}}\n');
  return code;
}

/** A template may add variables to `it`, as in `it.title ??= 'Home'`. */
function assignedVariables(tokens: readonly CodeToken[]): string {
  const code = tokens.map(({ value }) => value).join(' ');
  const names = [...code.matchAll(/(?<![\w$]|\. )it \. ([\w$]+) (?:\?\?|\|\|)?= /g)].map(([, name]) => quote(name!));
  return names.length === 0 ? '' : ` & Record<${names.join(' | ')}, any>`;
}

/** Adds the parameters of `render`, from the comment `@variables <TypeParameters> Type`. Returns whether there is one. */
function addParameters(
  code: MappedCode,
  tags: readonly TokenizedTag[],
  { file, target, text }: TemplateToCheck,
): boolean {
  const tag = tags.find((each) => ANNOTATION.test(each.code));
  if (tag === undefined) {
    code.add('(variables: unknown)');
    return false;
  }
  const [opening = '', annotation = ''] = ANNOTATION.exec(tag.code)!
    .slice(1)
    .filter((group) => group !== undefined);
  const start = tag.offset + opening.length;
  const typeStart = start + typeParametersLength(annotation);
  const copy = (from: number, to: number): void => {
    // A relative import starts at the template. A line of a comment may start with `*`.
    const edits = [...text.slice(from, to).matchAll(/(?<=import\(\s*)(['"])(\.[^'"]*)\1|(?<=\n\s*)\*/g)].map(
      ({ 0: match, 2: path, index: at }): Edit => ({
        from: from + at,
        to: from + at + match.length,
        code: path === undefined ? '' : quote(specifierFor(resolve(dirname(file), path), target)),
      }),
    );
    copyWithEdits(code, from, to, edits);
  };
  copy(start, typeStart);
  code.add('(variables:', start);
  copy(typeStart, start + annotation.length);
  code.add('\n)', start);
  return true;
}

function typeParametersLength(annotation: string): number {
  if (!annotation.trimStart().startsWith('<')) return 0;
  let depth = 0;
  for (const { 0: bracket, index } of annotation.matchAll(/<|(?<!=)>/g))
    if ((depth += bracket === '<' ? 1 : -1) === 0) return index + 1;
  return 0;
}

function wrapperOf(tag: TokenizedTag, startsStatement: boolean): [before: string, after: string] {
  if (tag.kind === 'code') return [startsStatement ? ';' : '', '\n'];
  const tokens = tag.tokens.at(-1)!.value === ';' ? [] : tag.tokens;
  // An expression that ends in a later tag, or with a semicolon, cannot be put in brackets.
  return tokens.length > 0 && isOneExpression(tag) ? ['__belfry.print((', '\n));\n'] : ['__belfry.printed = ', '\n'];
}

/** Copies a tag's code. An operand `x` that needs a check becomes `(check(x), x)`, which still narrows types. */
function addTag(code: MappedCode, tag: TokenizedTag, edits: readonly Edit[]): void {
  const { tokens, offset } = tag;
  const operands = findOperands(tokens, tag.kind !== 'code').map(({ first, last, use }) => ({
    from: offset + tokens[first]!.index,
    to: offset + tokens[last]!.index + tokens[last]!.value.length,
    use,
  }));
  // The list is in the order of the text, so the operands inside one follow it.
  const copy = (start: number, end: number): void => {
    let copied = start;
    while (operands[0] !== undefined && operands[0].from < end) {
      const { from, to, use } = operands.shift()!;
      copyWithEdits(code, copied, from, edits);
      code.add(`(__belfry.${use}(`, from);
      copyWithEdits(code, from, to, edits);
      code.add('), ', from);
      copy(from, to);
      code.add(')', from);
      copied = to;
    }
    copyWithEdits(code, copied, end, edits);
  };
  copy(offset, offset + tag.code.length);
}

/** Reports each included template, and checks its variables against that template's `render`. */
function includeEdits(
  { tokens, offset }: TokenizedTag,
  template: TemplateToCheck,
  hidden: ReadonlySet<string>,
): Edit[] {
  return tokens.flatMap(({ value, index }, at) => {
    const isHelper = INCLUDES.has(value) && !hidden.has(value) && !/^\??\.$/.test(tokens[at - 1]?.value ?? '');
    const [other] = (isHelper ? argumentChoices(tokens, at) : []).map((name) =>
      template.include(literalOf(name)!, value, offset + name.index),
    );
    // If a condition chooses the template, it may choose the variables too.
    if (other === undefined || value === 'layout' || literalArgument(tokens, at) === undefined) return [];
    const render = `typeof import(${quote(specifierFor(other, template.target))}).render`;
    const call = value === 'partial' ? `__belfry.partial<${render}>()(` : `__belfry.${value}<${render}, typeof it>()(`;
    const end = tokens[at + 3]!;
    const hasVariables = end.value === ',' && tokens[at + 4]?.value !== ')';
    return {
      from: offset + index,
      to: offset + end.index + Number(end.value === ','),
      code: hasVariables ? call : `${call}{}`,
    };
  });
}

/** A template cannot say that the rows of `[['Home', 1], ['Shop', 2]]` are tuples, so the rows are left untyped. */
function tableEdits({ tokens, offset }: TokenizedTag): Edit[] {
  return tokens.flatMap(({ value, index }, at) =>
    value === '[' && tokens[at + 1]?.value === '[' && /^(?:String|Numeric)Literal$/.test(tokens[at + 2]?.type ?? '')
      ? { from: offset + index, to: offset + index + 1, code: '[__belfry.untyped, ' }
      : [],
  );
}

function copyWithEdits(code: MappedCode, from: number, to: number, edits: readonly Edit[]): void {
  let copied = from;
  for (const edit of edits) {
    if (edit.from < from || edit.to > to) continue;
    code.copy(copied, edit.from);
    code.add(edit.code, edit.from);
    copied = edit.to;
  }
  code.copy(copied, to);
}
