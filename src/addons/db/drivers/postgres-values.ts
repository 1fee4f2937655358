import pg from 'pg';
import { checkDate, checkText } from './driver-contract.ts';

type Parser = (text: string) => unknown;

const { INT8, DATE, TIMESTAMP, TIMESTAMPTZ } = pg.types.builtins;
const [TEXT_ARRAY, TIMESTAMP_ARRAY, DATE_ARRAY] = [1009, 1115, 1182];

const defaultParser = pg.types.getTypeParser as (type: number, format?: string) => Parser;

/** How values are read. With `textDates`, a `date` stays text, and a `timestamp` without a time zone is in UTC. */
export function typeParsers(textDates: boolean): pg.CustomTypesConfig {
  const parsers = new Map<number, Parser>([[INT8, parseBigint]]);
  if (textDates) {
    parsers.set(DATE, (text) => text);
    parsers.set(DATE_ARRAY, defaultParser(TEXT_ARRAY));
    parsers.set(TIMESTAMP, parseUtc);
    parsers.set(TIMESTAMP_ARRAY, (text) => parseUtc(defaultParser(TEXT_ARRAY)(text)));
  }
  const getTypeParser = (type: number, format?: string): Parser =>
    (format === 'binary' ? undefined : parsers.get(type)) ?? defaultParser(type, format);
  return { getTypeParser: getTypeParser as typeof pg.types.getTypeParser };
}

/** Checks a parameter. With `textDates`, a `Date` is sent in UTC, where pg would use the time zone of the process. */
export function toPostgres(value: unknown, textDates: boolean): unknown {
  checkText(value);
  if (Array.isArray(value)) return value.map((item) => toPostgres(item, textDates));
  if (!(value instanceof Date)) return value;
  checkDate(value);
  if (!textDates) return value;
  // ISO text has a sign before years outside 0 to 9999, and a year 0. PostgreSQL reads neither.
  const year = value.getUTCFullYear();
  const rest = value.toISOString().replace(/^[+-]?\d+/, '');
  return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${rest}${year > 0 ? '' : ' BC'}`;
}

/** Parses a `bigint`, such as `count(*)`, as a number, like SQLite. It stays text if a number would lose digits. */
function parseBigint(text: string): number | string {
  return Number.isSafeInteger(Number(text)) ? Number(text) : text;
}

function parseUtc(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(parseUtc);
  return typeof value === 'string' ? defaultParser(TIMESTAMPTZ)(value.replace(/:\d\d:[\d.]+/, '$&+00')) : value;
}
