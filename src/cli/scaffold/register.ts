import { SourceOutline, type Span } from './source-outline.ts';

/** An item to add to an array or object literal in a user's file. */
export interface Registration {
  /** The object that `path` starts from: the file's default export, what its `getConfig()` returns, or a constant. */
  readonly within: 'default export' | 'getConfig' | { readonly variable: string };
  readonly path: readonly string[];
  /** Whether `path` leads to an array or to an object. */
  readonly brackets: '[]' | '{}';
  /** Source text, without a trailing comma. */
  readonly item: string;
  readonly importLine?: string;
  /** The item goes before the first one whose source text passes this test. By default it goes last. */
  readonly before?: ((item: string) => boolean) | undefined;
}

const INDENT = '  ';
const LINE_WIDTH = 120;
const KEY = /^(?:([\w$]+)|'([^']*)'|"([^"]*)")/;

/** Returns the source text with the item added, or `undefined` if it is not certain that the item would take effect. */
export function register(text: string, registration: Registration): string | undefined {
  const usesCrlf = text.includes('\r\n');
  const outline = SourceOutline.of(text.replaceAll('\r\n', '\n'));
  const open = outline && startOf(outline, registration);
  const added = outline && open !== undefined ? addAt(outline, open, registration.path, registration) : undefined;
  const whole = added && registration.importLine ? withImport(added, registration.importLine) : added;
  return usesCrlf ? whole?.replaceAll('\n', '\r\n') : whole;
}

/** Returns source text for the item, wrapped in the keys of `path`. An example is `listeners: [AuditListener]`. */
export function wrapInKeys(path: readonly string[], { item, brackets }: Registration): string {
  return path.reduceRight((inner, name, depth) => {
    const key = /^[a-z_$][\w$]*$/i.test(name) ? name : `'${name}'`;
    const [open, close] = depth === path.length - 1 ? brackets : '{}';
    if (inner.includes('\n')) return `${key}: ${open}\n${indented(inner, INDENT)},\n${close}`;
    return open === '[' ? `${key}: [${inner}]` : `${key}: { ${inner} }`;
  }, item);
}

function startOf(outline: SourceOutline, { within }: Registration): number | undefined {
  if (within === 'getConfig') return returnedConfig(outline);
  if (within === 'default export') return defaultExport(outline);
  const match = new RegExp(`^(?:export )?const ${within.variable}(?::[^=]+)? *= *\\{`, 'm').exec(outline.code);
  return match ? match.index + match[0].length - 1 : undefined;
}

function defaultExport({ code }: SourceOutline): number | undefined {
  const name = /^export default ([\w$]+);?\s*$/m.exec(code)?.[1];
  // The variable appears in its declaration and in the export. Any other use might change it.
  if (name !== undefined && code.split(/[^\w$]+/).filter((word) => word === name).length !== 2) return undefined;
  const start =
    name === undefined
      ? /^export default (?:defineConfig\(\s*)?\{/m
      : new RegExp(`^const ${name}(?:: *[\\w.]+)? *= *\\{`, 'm');
  const match = start.exec(code);
  return match ? match.index + match[0].length - 1 : undefined;
}

function returnedConfig(outline: SourceOutline): number | undefined {
  const methods = [...outline.code.matchAll(/\bgetConfig\(\)\s*(?::[\w\s<>.|]+)?\{/g)];
  if (methods.length !== 1) return undefined;
  const start = methods[0]!.index + methods[0]![0].length;
  const body = outline.code.slice(start, outline.closingBracketOf(start - 1));
  // Only the first `return` is safe to edit, because it might prevent a later one from running.
  const first = body.search(/\breturn\b/);
  const literal = first === -1 ? null : /^return +(?:defineConfig\(\s*)?\{/.exec(body.slice(first));
  if (literal === null) return undefined;
  const open = start + first + literal[0].length - 1;
  const rest = body.slice(outline.closingBracketOf(open) + 1 - start);
  return /^[\s,)]*(?:(?:satisfies|as) [\w.]+)?;?\s*$/.test(rest) ? open : undefined;
}

function addAt(
  outline: SourceOutline,
  open: number,
  path: readonly string[],
  registration: Registration,
): string | undefined {
  const { code, text } = outline;
  if (path.length === 0) return insert(outline, open, registration);
  const items = outline.itemsOf(open);
  const at = items.findLastIndex((item) => keyOf(text, item) === path[0]);
  // A later spread, computed key or getter might override the key. If the key is missing, any of them might supply it.
  if (items.slice(at + 1).some(({ start }) => /^(?:\.\.\.|\[|get\s)/.test(code.slice(start, start + 4))))
    return undefined;
  if (at === -1) return append(outline, open, wrapInKeys(path, registration));

  const { start, end } = items[at]!;
  const lead = /^[\w$#]+\s*:\s*/.exec(code.slice(start, end));
  const value = start + (lead?.[0].length ?? 0);
  const expected = path.length === 1 ? registration.brackets[0] : '{';
  if (code[value] !== expected || outline.closingBracketOf(value) !== end - 1) return undefined;
  return addAt(outline, value, path.slice(1), registration);
}

function keyOf(text: string, { start, end }: Span): string | undefined {
  return KEY.exec(text.slice(start, end))?.slice(1).find(Boolean);
}

function insert(outline: SourceOutline, open: number, { item, before }: Registration): string {
  const { text } = outline;
  const items = outline.itemsOf(open).map((span) => ({ ...span, source: text.slice(span.start, span.end) }));
  if (items.some(({ source }) => source.replaceAll('"', "'") === item)) return text;
  const at = before ? items.findIndex(({ source }) => before(source)) : -1;
  if (at === -1) return append(outline, open, item);

  const { start } = items[at]!;
  const close = outline.closingBracketOf(open);
  const lineStart = text.lastIndexOf('\n', start) + 1;
  if (text.slice(lineStart, start).trim() === '') {
    // The comments above an item belong to it.
    const above = text.indexOf('\n', items[at - 1]?.end ?? open) + 1;
    const place = /\/\*/.test(text.slice(items[at - 1]?.end ?? open, above)) ? lineStart : above;
    const isAfterComma = at === 0 || outline.code.slice(items[at - 1]!.end, place).includes(',');
    const line = isAfterComma ? place : lineStart;
    return `${text.slice(0, line)}${indentAt(text, start)}${item},\n${text.slice(line)}`;
  }
  const fits = `${text}\n`.indexOf('\n', start) - lineStart + item.length + 2 <= LINE_WIDTH;
  if (fits || /\n|\/\*/.test(text.slice(open, close))) return `${text.slice(0, start)}${item}, ${text.slice(start)}`;
  const margin = indentAt(text, open);
  const lines = items.map(({ source }) => source).toSpliced(at, 0, item);
  return `${text.slice(0, open + 1)}\n${indented(lines.join(',\n'), margin + INDENT)},\n${margin}${text.slice(close)}`;
}

/** Appends an item to a literal, and keeps the literal's formatting. */
function append(outline: SourceOutline, open: number, item: string): string {
  const { text, code } = outline;
  const close = outline.closingBracketOf(open);
  const items = outline.itemsOf(open);
  const last = items.at(-1);
  const end = last?.end ?? open + 1;
  const lineStart = text.lastIndexOf('\n', open) + 1;
  const margin = indentAt(text, open);

  const isOneLine = !text.slice(open, close).includes('\n');
  const fits = `${text}\n`.indexOf('\n', close) - lineStart + item.length + 2 <= LINE_WIDTH;
  if (isOneLine && fits && !item.includes('\n'))
    return text.slice(0, end) + (last ? ', ' : '') + item + text.slice(end);

  if (isOneLine && items.length > 1 && !text.slice(open, close).includes('/*')) {
    const lines = [...items.map((span) => text.slice(span.start, span.end)), item].join(',\n');
    const step = margin.startsWith('\t') ? '\t' : INDENT;
    return `${text.slice(0, open + 1)}\n${indented(lines, margin + step)},\n${margin}${text.slice(close)}`;
  }
  const comma = last && !code.slice(end, close).includes(',') ? ',' : '';
  const inside = (text.slice(open + 1, end) + comma + text.slice(end, close)).trimEnd();
  const ownLine = last && text.slice(open, last.start).includes('\n');
  const inner = ownLine ? indentAt(text, last.start) : margin + (margin.startsWith('\t') ? '\t' : INDENT);
  const kept = isOneLine && inside !== '' ? `\n${inner}${inside.trimStart()}` : inside;
  return `${text.slice(0, open + 1)}${kept}\n${indented(item, inner)},\n${margin}${text.slice(close)}`;
}

function withImport(text: string, line: string): string | undefined {
  const code = SourceOutline.of(text)?.code;
  if (code === undefined) return undefined;
  const last = [...code.matchAll(/^import[\s{][^#;]*#+(?:\s*with\s*\{[^}]*\})?;?[ \t]*$/gm)].at(-1);
  if (last === undefined) return `${line}\n\n${text}`;
  const end = last.index + last[0].length;
  // The last import's line might end inside a multi-line comment.
  if (/\/\*(?![^]*\*\/)/.test(text.slice(last.index, end))) return `${line}\n${text}`;
  return `${text.slice(0, end)}\n${line}${text.slice(end)}`;
}

function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(text.lastIndexOf('\n', offset) + 1))![0];
}

function indented(text: string, margin: string): string {
  return text.replaceAll(/^/gm, margin);
}
