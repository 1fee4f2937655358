import { SourceOutline } from '../source-outline.ts';

const LINE_WIDTH = 120;
const INDENT = '  ';

/** Breaks the lines of TypeScript that long names or many fields have made too long, much as a formatter would. */
export function wrapLongLines(text: string): string {
  return text.split('\n').flatMap(wrap).join('\n');
}

function wrap(line: string): string[] {
  if (line.length <= LINE_WIDTH) return [line];
  // A line that opens a block has no outline until the block is closed.
  const outline = SourceOutline.of(line.endsWith('{') ? `${line}}` : line);
  const lines = outline && (breakChain(line, outline) ?? breakList(line, outline));
  return lines?.flatMap(wrap) ?? [line];
}

/** Puts each call of a chain such as `a.b().c().d()` on its own line. */
function breakChain(line: string, outline: SourceOutline): string[] | undefined {
  const calls = groupsIn(outline).flatMap((open) => {
    const method = /\.\w+\($/.exec(outline.code.slice(0, open + 1));
    return method ? [method.index] : [];
  });
  if (calls.length < 3 && !(calls.length === 2 && outline.code[calls[1]! - 1] === ')')) return undefined;
  const rest = calls.map((start, index) => marginOf(line) + INDENT + line.slice(start, calls[index + 1]));
  return [line.slice(0, calls[0]), ...rest];
}

/** Puts each item of the longest list on its own line. In a call that ends with an object, that object is the list. */
function breakList(line: string, outline: SourceOutline): string[] | undefined {
  const lengthOf = (open: number): number => outline.closingBracketOf(open) - open;
  const longest = groupsIn(outline).toSorted((a, b) => lengthOf(b) - lengthOf(a))[0];
  const last = longest === undefined ? undefined : outline.itemsOf(longest).at(-1);
  if (longest === undefined || last === undefined) return undefined;
  const endsWithLiteral = '[{'.includes(line[last.start]!) && outline.closingBracketOf(last.start) === last.end - 1;
  const open = line[longest] === '(' && endsWithLiteral && last.start < LINE_WIDTH ? last.start : longest;
  const margin = marginOf(line);
  return [
    line.slice(0, open + 1),
    ...outline.itemsOf(open).map(({ start, end }) => `${margin}${INDENT}${line.slice(start, end)},`),
    margin + line.slice(outline.closingBracketOf(open)),
  ];
}

/** Returns the positions of the outermost opening brackets. */
function groupsIn(outline: SourceOutline): number[] {
  const opens: number[] = [];
  for (let at = 0; at < outline.code.length; at++) {
    if (!'([{'.includes(outline.code[at]!)) continue;
    opens.push(at);
    at = outline.closingBracketOf(at);
  }
  return opens;
}

function marginOf(line: string): string {
  return /^ */.exec(line)![0];
}
