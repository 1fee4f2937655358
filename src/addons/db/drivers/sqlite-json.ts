// libsql makes several native calls for each value of a result, and that is most of the cost of a select. So SQLite
// writes the whole result as one JSON text, and `JSON.parse` reads it: 20 rows take a third of the time. The text is
// returned as bytes, for the reason given in `sqlite-text.ts`.
import { selectFromRows } from './sqlite-text.ts';

/** An SQL function takes a limited number of arguments. */
const MAX_COLUMNS = 100;
/** The declared types of columns that usually hold reals or blobs. */
const INEXACT_TYPE = /real|floa|doub|blob|decimal|numeric/i;
/** Stands for a real or a blob. No other number in the JSON has a fraction. */
const INEXACT = 0.5;

type Row = Record<string, unknown>;

/** Rewrites a select to return one value. Returns `undefined` if JSON is unlikely to be able to hold its result. */
export function withRowsAsJson(sql: string, types: readonly (string | null)[]): string | undefined {
  if (types.length > MAX_COLUMNS || types.some((type) => INEXACT_TYPE.test(type ?? ''))) return undefined;
  return selectFromRows(sql, types.length, (values) => {
    return `cast(json_group_array(json_array(${values.map(encode).join()})) as blob)`;
  });
}

/** Returns the rows, or `undefined` if one of their values is a real or a blob. */
export function decodeRows(bytes: Buffer, columns: readonly string[]): Row[] | undefined {
  const rows: Row[] = [];
  for (const values of JSON.parse(bytes.toString()) as unknown[][]) {
    const row: Row = {};
    for (let at = 0; at < columns.length; at++) {
      if (values[at] === INEXACT) return undefined;
      row[columns[at]!] = values[at];
    }
    rows.push(row);
  }
  return rows;
}

/**
 * SQLite's JSON has no blobs and rounds reals, so both become `INEXACT`. Text is copied, because the result of a JSON
 * function would otherwise be embedded as JSON.
 */
function encode(value: string): string {
  const cases = `when 'integer' then ${value} when 'text' then ${value} || '' when 'null' then null`;
  return `case typeof(${value}) ${cases} else ${INEXACT} end`;
}
