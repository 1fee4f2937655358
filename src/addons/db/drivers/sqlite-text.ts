// libsql aborts the process when a result holds text that is not valid UTF-8. SQLite makes such text from ordinary
// input: `->>` does it for JSON with half an emoji, and `printf('%.5s')` can cut a character in two. The text may also
// come from a view, a generated column or an earlier write. So every query is rewritten to return text that is not
// plain ASCII as bytes, which Node decodes.
import { randomBytes } from 'node:crypto';

const QUOTED_OR_COMMENT = /'[^']*'|"[^"]*"|`[^`]*`|\[[^\]]*\]|--.*|\/\*[^]*?\*\//g;
const NOT_A_QUERY = /^\s*(pragma|explain)\b/i;
const RETURNING = /\breturning\b/i;
/** Starts the bytes of a text. It is random, so no real blob starts with it. */
const TEXT_MARKER = randomBytes(16);
/** Longer text is always returned as bytes, which is faster than scanning it in SQL. */
const MAX_SCANNED_BYTES = 64;

/** Returns SQL of the same length, with comments replaced by spaces and quoted text by `#`. */
export function maskQuoted(sql: string): string {
  return sql.replaceAll(QUOTED_OR_COMMENT, (match) => (/^[-/]/.test(match) ? ' ' : '#').repeat(match.length));
}

/** Rewrites a query whose result has these columns. Returns `undefined` for `pragma` and `explain`. */
export function withTextAsBytes(sql: string, columns: readonly string[]): string | undefined {
  const masked = maskQuoted(sql);
  const returning = RETURNING.exec(masked);
  if (returning === null || NOT_A_QUERY.test(masked)) {
    return selectFromRows(sql, columns.length, (values) =>
      columns.map((name, n) => `${encode(values[n]!)} as ${quote(name)}`).join(),
    );
  }
  const start = returning.index + returning[0].length;
  return `${sql.slice(0, start)} ${rewriteReturning(sql.slice(start, endOf(masked)), columns)}`;
}

/**
 * Wraps a select in another, whose outputs `outputsOf` makes from the names of the values. Returns `undefined` for any
 * other statement.
 */
export function selectFromRows(
  sql: string,
  columnCount: number,
  outputsOf: (values: string[]) => string,
): string | undefined {
  const masked = maskQuoted(sql);
  if (NOT_A_QUERY.test(masked) || RETURNING.test(masked)) return undefined;
  const values = Array.from({ length: columnCount }, (_, n) => `c${n}`);
  // The offset stops SQLite from inlining the query, which would evaluate each of its expressions several times.
  const rows = `select * from (${sql.slice(0, endOf(masked))}\n) limit -1 offset 0`;
  return `with belfry_rows (${values.join()}) as (${rows}) select ${outputsOf(values)} from belfry_rows`;
}

function endOf(masked: string): number {
  return masked.includes(';') ? masked.indexOf(';') : masked.length;
}

/** Converts the bytes that libsql returns to text or to a `Buffer`. Invalid UTF-8 becomes U+FFFD. */
export function decodeBytes(bytes: ArrayBuffer): string | Buffer {
  const buffer = Buffer.from(bytes);
  const isText = buffer.length >= TEXT_MARKER.length && TEXT_MARKER.compare(buffer, 0, TEXT_MARKER.length) === 0;
  return isText ? buffer.toString('utf8', TEXT_MARKER.length) : buffer;
}

/** A write cannot be a subquery, so each item of its `returning` list is wrapped instead. */
function rewriteReturning(list: string, columns: readonly string[]): string {
  const items = splitList(list);
  const isStar = (item: string): boolean => maskQuoted(item).trim() === '*';
  const stars = items.filter(isStar).length;
  const columnsPerStar = (columns.length - items.length + stars) / stars;
  const names = columns.map(quote);
  return items
    .flatMap((item) =>
      isStar(item)
        ? names.splice(0, columnsPerStar).map((name) => `${encode(name)} as ${name}`)
        : `(with belfry_value (c) as (select ${item}\n) select ${encode('c')} from belfry_value) as ${names.shift()}`,
    )
    .join();
}

function splitList(list: string): string[] {
  const items = [];
  let [start, depth] = [0, 0];
  for (const { 0: character, index } of maskQuoted(list).matchAll(/[(),]/g)) {
    if (character !== ',') depth += character === '(' ? 1 : -1;
    else if (depth === 0) {
      items.push(list.slice(start, index));
      start = index + 1;
    }
  }
  return [...items, list.slice(start)];
}

/** The pattern finds any byte that is not ASCII. It stops at U+0000, which the comparison of the lengths finds. */
function encode(value: string): string {
  const size = `octet_length(${value})`;
  const mayBeInvalid = `${size} > ${MAX_SCANNED_BYTES} or length(${value}) <> ${size} or ${value} glob '*[^\x01-\x7f]*'`;
  const bytes = `cast(x'${TEXT_MARKER.toString('hex')}' || ${value} as blob)`;
  return `case when typeof(${value}) = 'text' and (${mayBeInvalid}) then ${bytes} else ${value} end`;
}

function quote(name: string): string {
  return `"${name.replaceAll('"', '""')}"`;
}
