import { Script } from 'node:vm';
import type { Eta } from 'eta';
import { BelfryError, messageOf } from '../errors/index.ts';
import type { MaybePromise } from '../events/internal.ts';
import { HttpError } from '../http/index.ts';
import { missingAddonHint } from './addon-helpers.ts';
import { escapeHtml, printable } from './escape-html.ts';
import { createEta, keepLineEnds, parseTemplate, TemplateSyntaxError } from './parse-template.ts';
import { namesIn, tokenize, type TokenizedTag } from './tag-tokens.ts';
import { type CodeOptions, generateCode, type Part } from './template-code.ts';
import { findUnclosed } from './template-syntax.ts';
import type { Variables } from './view-model.ts';

/** What a template receives in addition to its variables. Eta passes it on to included templates. */
export interface TemplateOptions {
  /** `template` is the name of the template that asks for the helper. */
  readonly helpers: { helper(name: string, template: string): unknown };
}

export type Template = (variables: Variables, options: TemplateOptions) => MaybePromise<string>;

export interface TemplateSource {
  readonly name: string;
  readonly file: string;
  readonly text: string;
  readonly helperNames: readonly string[];
  /** Whether the output is plain text, in which nothing is escaped. */
  readonly isText?: boolean;
  /** Implements Eta's own `include()` and `layout()`. */
  include(name: string, variables: Variables, options: TemplateOptions): MaybePromise<string>;
}

interface Compiled {
  readonly template: Template;
  /** For each line of the generated code, the line of the template. */
  readonly lines: readonly number[];
}

class TemplateError extends BelfryError {}

/**
 * Compiles an Eta template. It is asynchronous only if its code awaits something outside a nested function, and it gets
 * only the helpers that its code uses. Every syntax error and run-time error names the file and the line.
 */
export function compileTemplate(source: TemplateSource): Template {
  const eta = createEta({
    debug: true,
    escapeFunction: source.isText ? printable : escapeHtml,
    filterFunction: printable,
  });
  const filename = `${source.file} (compiled)`;
  let compiled: Compiled;
  try {
    compiled = compileText(eta, source, filename);
  } catch (error) {
    throw error instanceof TemplateSyntaxError ? templateError(source, error.line, error, error.hint) : error;
  }

  return compiled.template.bind({
    name: source.name,
    config: eta.config,
    render: source.include.bind(source),
    renderAsync: source.include.bind(source),
    RuntimeErr(error: unknown, _text: string, tagLine: number): never {
      if (error instanceof HttpError || error instanceof TemplateError) throw error;
      // Frames in Eta's own functions, such as `include`, have the line 0.
      const lines = lineIndexesIn(error, filename).map((index) => compiled.lines[index]);
      throw templateError(source, lines.find(Boolean) ?? tagLine, error);
    },
  });
}

function compileText(eta: Eta, { text, helperNames, isText }: TemplateSource, filename: string): Compiled {
  const parsed = parseTemplate(text);
  const parts = (isText ? keepLineEnds(parsed, text) : parsed).map((part) =>
    part.kind === 'text' ? part : tokenize(part),
  );
  const tags = parts.filter((part) => part.kind !== 'text');
  const names = new Set(tags.flatMap(namesIn).map(({ value }) => value));
  const helpers = helperNames.filter((name) => names.has(name));
  const compile = (given: readonly Part[], isAsync: boolean): Compiled | TemplateSyntaxError =>
    compileParts(eta, given, { isAsync, helpers }, filename);

  // The JavaScript engine decides: a template is async if it does not compile as a synchronous function.
  const isAsync = names.has('await') && compile(parts.map(withStrictAwait), false) instanceof TemplateSyntaxError;
  const result = compile(parts, isAsync);
  if (!(result instanceof TemplateSyntaxError)) return result;

  const unclosed = findUnclosed(tags, text);
  if (unclosed && unclosed.line <= result.line) throw unclosed;
  throw new TemplateSyntaxError(result.message, result.line, hintFor(tags, result.line));
}

function compileParts(
  eta: Eta,
  parts: readonly Part[],
  options: Omit<CodeOptions, 'recordsLines'>,
  filename: string,
): Compiled | TemplateSyntaxError {
  const errors: { index: number; error: TemplateSyntaxError }[] = [];
  // Recording a tag's line is a statement, which does not fit if an expression continues from one tag into the next.
  for (const recordsLines of [true, false]) {
    const { code, lines } = generateCode(eta, parts, { ...options, recordsLines });
    try {
      return { template: new Script(code, { filename }).runInThisContext() as Template, lines };
    } catch (error) {
      const [index = 0] = lineIndexesIn(error, filename);
      errors.push({ index, error: new TemplateSyntaxError(messageOf(error), lines[index] || 1) });
    }
  }
  // If the second attempt got past the next tag, the first one failed only because it recorded a line.
  return errors[errors[1]!.index > errors[0]!.index + 1 ? 1 : 0]!.error;
}

/** Turns `await` into `await void`. A synchronous function would read `await (x)` as a call, and `await [x]` as an index. */
function withStrictAwait(part: Part): Part {
  if (part.kind === 'text') return part;
  let { code } = part;
  for (const token of awaitsIn(part).toReversed()) {
    const end = token.index + token.value.length;
    code = `${code.slice(0, end)} void ${code.slice(end)}`;
  }
  return { ...part, code };
}

/** The `await` operators of a tag. That excludes `for await` and the key in `{ await: 1 }`. */
function awaitsIn(tag: TokenizedTag): TokenizedTag['tokens'] {
  return namesIn(tag).filter((token) => {
    if (token.value !== 'await') return false;
    const at = tag.tokens.indexOf(token);
    return tag.tokens[at - 1]?.value !== 'for' && tag.tokens[at + 1]?.value !== ':';
  });
}

function hintFor(tags: readonly TokenizedTag[], line: number): string | undefined {
  if (tags.some((tag) => tag.line === line && tag.code.startsWith('#')))
    return 'Write a comment as "<% /* text */ %>".';
  if (!tags.flatMap(awaitsIn).some((token) => token.line === line)) return undefined;
  return 'If this "await" is in a callback, use a "for...of" loop, or blockAsync() or captureAsync() with an async function.';
}

/** The indexes of the generated lines that an error's stack shows, innermost first. */
function lineIndexesIn(error: unknown, filename: string): number[] {
  const frames = error instanceof Error ? String(error.stack).split(`${filename}:`).slice(1) : [];
  return frames.map((frame) => Number.parseInt(frame, 10) - 1);
}

function templateError(source: TemplateSource, line: number, cause: unknown, hint?: string): TemplateError {
  const text = source.text.split('\n')[line - 1]?.trim();
  return new TemplateError('BELFRY_TEMPLATE_ERROR', `${source.file}:${line}: ${messageOf(cause)}`, {
    hint: [text && `${line} | ${text}`, hint, missingAddonHint(cause)].filter(Boolean).join('\n'),
    cause,
  });
}
