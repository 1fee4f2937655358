import { createRequire } from 'node:module';
import type { Eta } from 'eta';
import { messageOf } from '../errors/index.ts';

/** One tag of a template: `<% code %>`, `<%= escaped %>` or `<%~ raw %>`. */
export interface Tag {
  readonly kind: 'code' | 'escaped' | 'raw';
  /** The JavaScript in the tag, without the delimiters and the whitespace around it. */
  readonly code: string;
  /** The index in the template's text at which `code` starts. */
  readonly offset: number;
  /** The line and column at which `code` starts, both counted from 1. */
  readonly line: number;
  readonly column: number;
}

/** The text between two tags, after whitespace control. */
export interface Text {
  readonly kind: 'text';
  /** The text as a JavaScript string literal on one line. */
  readonly literal: string;
}

/** A syntax error at a known line. The compiler adds the file. */
export class TemplateSyntaxError extends SyntaxError {
  readonly line: number;
  readonly hint: string | undefined;

  constructor(problem: string, line: number, hint?: string) {
    super(problem);
    this.line = line;
    this.hint = hint;
  }
}

const KINDS: Readonly<Record<string, Tag['kind']>> = { e: 'code', i: 'escaped', r: 'raw' };
const OPENING = /<%[-_]?\s*[=~]?\s*/g;

/** Loads Eta on first use, so that an application which renders no HTML does not pay for it. */
export function createEta(config?: ConstructorParameters<typeof Eta>[0]): Eta {
  const { Eta: Engine } = createRequire(import.meta.url)('eta') as { Eta: typeof Eta };
  return new Engine(config);
}

/**
 * Splits a template into text and tags with Eta's parser, and adds the position of each tag. Line ends must be `\n`.
 * Throws a `TemplateSyntaxError` if a tag, a string or a comment is not closed.
 */
export function parseTemplate(text: string): (Text | Tag)[] {
  let end = 0;
  let offset = 0;
  let line = 1;
  return parseWithEta(text).map((part) => {
    if (typeof part === 'string') {
      const escaped = part.replaceAll('\u2028', '\\u2028').replaceAll('\u2029', '\\u2029');
      return { kind: 'text', literal: `'${escaped}'` };
    }
    OPENING.lastIndex = end;
    OPENING.test(text);
    line += countLineEnds(text.slice(offset, OPENING.lastIndex));
    offset = OPENING.lastIndex;
    end = text.indexOf('%>', offset + part.val.length) + 2;
    return { kind: KINDS[part.t]!, code: part.val, offset, line, column: offset - text.lastIndexOf('\n', offset - 1) };
  });
}

/** Eta drops the line end after every tag. In plain text, the line end after a printed value is part of the content. */
export function keepLineEnds(parts: readonly (Text | Tag)[], text: string): (Text | Tag)[] {
  return parts.flatMap((part): (Text | Tag)[] => {
    if (part.kind === 'text' || part.kind === 'code') return [part];
    const endsLine = /^\s*%>\n/.test(text.slice(part.offset + part.code.length));
    return endsLine ? [part, { kind: 'text', literal: "'\\n'" }] : [part];
  });
}

export function countLineEnds(text: string): number {
  return text.split('\n').length - 1;
}

export function unclosedTagError(line: number): TemplateSyntaxError {
  return new TemplateSyntaxError('unclosed tag', line, 'End the tag with "%>".');
}

function parseWithEta(text: string): ReturnType<Eta['parse']> {
  try {
    return createEta().parse(text);
  } catch (error) {
    const { problem, before } = readEtaError(error, text);
    const line = countLineEnds(before) + 1;
    if (problem === 'unclosed tag') throw unclosedTagError(line);
    // After a missing "%>", Eta reads the HTML as code, and takes an apostrophe in it for the start of a string.
    const tagStart = openTagIn(before);
    const code = before.slice(tagStart).replaceAll(/(["'`]).*?\1/g, '');
    if (/<\/?[a-z][\w-]*[\s>]/.test(code)) throw unclosedTagError(countLineEnds(before.slice(0, tagStart)) + 1);
    const hint = 'Eta looks for quotes in "//" comments and in regular expressions too. Use /* */, or write \\x27.';
    throw new TemplateSyntaxError(problem, line, code.includes('/') ? hint : undefined);
  }
}

/** Returns the index of the tag that is still open at the end of `text`. */
function openTagIn(text: string): number {
  try {
    createEta().parse(text);
    return text.lastIndexOf('<%');
  } catch (error) {
    const { problem, before } = readEtaError(error, text);
    return problem === 'unclosed tag' ? before.length : openTagIn(before);
  }
}

/** Returns what Eta's parser has found unclosed, and the text before that point. Any other error is thrown again. */
function readEtaError(error: unknown, text: string): { problem: string; before: string } {
  const [, problem, line, column] = /^(unclosed \w+) at line (\d+) col (\d+)/.exec(messageOf(error)) ?? [];
  if (problem === undefined) throw error;
  const lines = text.split('\n', Number(line));
  return { problem, before: [...lines.slice(0, -1), lines.at(-1)!.slice(0, Number(column) - 1)].join('\n') };
}
