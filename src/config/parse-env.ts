import { lineAt, syntaxError } from './messages.ts';

const NAME = /[^\S\n]*(?:export[^\S\n]+)?([A-Za-z_][\w.-]*)[^\S\n]*=/y;
const BLANK_OR_COMMENT = /[^\S\n]*(?:#.*)?(?:\n|$)/y;
const QUOTED = /[^\S\n]*(?:"((?:\\[^]|[^"\\])*)"|'([^']*)'|`([^`]*)`)/y;
const REST_OF_LINE = /([^\n]*)\n?/y;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', '"': '"', '\\': '\\' };

/**
 * Parses the decoded text of a `.env` file. The usual parsers skip a line that they cannot read, and the variable is
 * then silently missing. This one throws, and names the line. An error never quotes a value, which may be a secret.
 */
export function parseEnv(text: string, file: string): Map<string, string> {
  const variables = new Map<string, string>();
  let position = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = position;
    const match = pattern.exec(text);
    if (match) position = pattern.lastIndex;
    return match;
  };

  while (position < text.length) {
    if (take(BLANK_OR_COMMENT)) continue;
    const start = position;
    const fail = (problem: string, hint: string): never => {
      throw syntaxError(file, lineAt(text, start), problem, hint);
    };
    const name =
      take(NAME)?.[1] ??
      fail(
        'this line does not have the form NAME=value',
        'A name has letters, digits and "_". Start a comment with "#", and put a value of several lines in quotes.',
      );
    const quoted = take(QUOTED);
    if (quoted) {
      if (!take(BLANK_OR_COMMENT))
        fail(
          `the value of ${name} has text after its closing quote`,
          'Check that the quote is closed on this line. If the value contains a quote, put it in the other kind of quotes.',
        );
      const [, double, single, backticks] = quoted;
      const unescaped = double?.replaceAll(/\\(.)/g, (escape, letter: string) => ESCAPES[letter] ?? escape);
      variables.set(name, unescaped ?? single ?? backticks!);
      continue;
    }
    // As in a shell, "#" starts a comment only after a space. So a password or a URL may contain it.
    const value = take(REST_OF_LINE)![1]!.split(/\s#/, 1)[0]!.trim();
    if (/^["'`]/.test(value)) fail(`the value of ${name} has no closing quote`, `End the value with ${value[0]}.`);
    if (/^[“”„‘’].*[“”‘’]$/.test(value))
      fail(`the value of ${name} is in typographic quotes`, 'Type straight quotes: " or \'.');
    variables.set(name, value);
  }
  return variables;
}
