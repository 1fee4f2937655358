import { createRequire } from 'node:module';
import { Script } from 'node:vm';
import type { Eta } from 'eta';
import { BelfryError, messageOf } from '../errors/index.ts';
import type { MaybePromise } from '../events/internal.ts';
import { HttpError } from '../http/index.ts';
import { escapeHtml, printable } from './escape-html.ts';
import type { Variables } from './view-model.ts';

/** What a template receives in addition to its variables. Eta passes it on to included templates. */
export interface TemplateOptions {
  readonly helpers: { helper(name: string): unknown };
}

export type Template = (variables: Variables, options: TemplateOptions) => MaybePromise<string>;

export interface TemplateSource {
  readonly file: string;
  readonly text: string;
  readonly helperNames: readonly string[];
  /** Implements Eta's own `include()` and `layout()`. */
  include(name: string, variables: Variables, options: TemplateOptions): MaybePromise<string>;
}

type Token = ReturnType<Eta['parse']>[number];

const LINE_MARK = /^\/\*@(\d+)\*\//;
/** Code that continues the statement of the tag before it, so that nothing may be put between the two. */
const CONTINUATION = /^(?:(?:else|catch|finally|case|default|while)\b|[.)\],])/;

/**
 * Compiles an Eta template. It is asynchronous only if its code says `await`, and sees the helpers that it names.
 * Every error, of syntax or at run time, names the file and the line.
 */
export function compileTemplate(source: TemplateSource): Template {
  // Loaded here, so that an application which renders no HTML never pays for it.
  const { Eta: Engine } = createRequire(import.meta.url)('eta') as { Eta: typeof Eta };
  const eta = new Engine({ debug: true, escapeFunction: escapeHtml, filterFunction: printable });
  const tokens = parse(eta, source);
  const words = new Set(
    tokens.flatMap((token) =>
      typeof token === 'string' ? [] : (token.val.match(/(?<![.\w$])[\w$]+|(?<=\.\.\.)[\w$]+/g) ?? []),
    ),
  );
  const isAsync = words.has('await');
  const helpers = source.helperNames.filter((name) => words.has(name));

  eta.config.functionHeader = helpers.map((name) => `const ${name} = options.helpers.helper('${name}');`).join(' ');
  // In a block of its own, a template's variable may have a helper's name.
  eta.compileBody = () =>
    ['{', ...tokens.map((token) => statementFor(token, source.text)), "__eta.res+='';}"].join('\n');
  const code = `(${isAsync ? 'async ' : ''}function (it, options) {'use strict';${eta.compileToString(source.text, { async: isAsync })}})`;
  const filename = `${source.file} (compiled)`;
  const lineIn = (error: unknown): number | undefined => templateLine(error, filename, code);

  let compiled: Template;
  try {
    compiled = new Script(code, { filename }).runInThisContext() as Template;
  } catch (error) {
    throw templateError(source, lineIn(error) ?? 1, error);
  }
  return compiled.bind({
    config: eta.config,
    render: source.include.bind(source),
    renderAsync: source.include.bind(source),
    RuntimeErr(error: unknown, _text: string, tagLine: number): never {
      if (error instanceof HttpError || error instanceof TemplateError) throw error;
      throw templateError(source, lineIn(error) ?? tagLine, error);
    },
  });
}

function parse(eta: Eta, source: TemplateSource): Token[] {
  try {
    return eta.parse(source.text);
  } catch (error) {
    const [, problem, line] = /^(.*) at line (\d+)/.exec(messageOf(error)) ?? [];
    throw templateError(source, Number(line ?? 1), problem ?? error);
  }
}

/** Each tag starts a line of code, marked with its line in the template. */
function statementFor(token: Token, text: string): string {
  if (typeof token === 'string') return `__eta.res+='${token}';`;
  const tagLine = token.lineNo ?? 1;
  const firstLine = token.val.split('\n', 1)[0]!;
  // The code may begin below its tag.
  const line =
    tagLine +
    Math.max(
      0,
      text
        .split('\n')
        .slice(tagLine - 1)
        .findIndex((each) => each.includes(firstLine)),
    );
  const mark = `/*@${line}*/`;
  if (token.t === 'e')
    return CONTINUATION.test(token.val) ? mark + token.val : `${mark}__eta.line=${line};${token.val}`;
  return `${mark}__eta.line=${line},__eta.res+=__eta.${token.t === 'r' ? 'f' : 'e'}(${token.val}\n);`;
}

function templateLine(error: unknown, filename: string, code: string): number | undefined {
  const stack = error instanceof Error ? String(error.stack) : '';
  const at = stack.indexOf(`${filename}:`);
  if (at === -1) return undefined;
  const above = code.split('\n').slice(0, Number.parseInt(stack.slice(at + filename.length + 1), 10));
  const marked = above.findLastIndex((line) => LINE_MARK.test(line));
  if (marked === -1) return undefined;
  const ownLines = above.slice(marked + 1);
  const end = ownLines.findIndex((line) => /^(?:\);$|__eta\.|if \(__eta\.)/.test(line));
  return Number(LINE_MARK.exec(above[marked]!)![1]) + (end === -1 ? ownLines.length : end);
}

class TemplateError extends BelfryError {}

function templateError(source: TemplateSource, line: number, cause: unknown): TemplateError {
  const text = source.text.split('\n')[line - 1]?.trim();
  return new TemplateError('BELFRY_TEMPLATE_ERROR', `${source.file}:${line}: ${messageOf(cause)}`, {
    hint: text && `${line} | ${text}`,
    cause,
  });
}
