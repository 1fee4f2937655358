import {
  type Expression,
  type Kysely,
  MysqlAdapter,
  PostgresAdapter,
  type SelectQueryBuilder,
  sql,
  type SqlBool,
  SqliteAdapter,
} from 'kysely';
import { BelfryError } from '../../index.ts';

/** A longer text could exceed the databases' limits on patterns and expressions. */
const MAX_LENGTH = 200;

/** Implements `Database.search`. */
export function search<Schema, Table extends keyof Schema, Row>(
  db: Pick<Kysely<never>, 'getExecutor'>,
  query: SelectQueryBuilder<Schema, Table, Row>,
  columns: readonly string[],
  text: string | undefined,
): SelectQueryBuilder<Schema, Table, Row> {
  if (query?.isSelectQueryBuilder !== true) throw invalid('needs a select query', 'Pass it without execute().');
  if (!Array.isArray(columns) || columns.length === 0)
    throw invalid('needs a list of at least one column', "Write db.search(query, ['title'], text).");
  if (text != null && typeof text !== 'string')
    throw invalid('needs a string to search for', 'Validate the query of a request with input.query().');

  const { adapter } = db.getExecutor();
  const words =
    Array.from((text ?? '').trim())
      .slice(0, MAX_LENGTH)
      .join('')
      .match(/\S+/g) ?? [];
  return words.reduce((narrowed, word) => {
    const matches = columns.map((column) => contains(adapter, sql.ref(column), word));
    return narrowed.where((eb) => eb.or(matches));
  }, query);
}

function contains(adapter: unknown, column: Expression<unknown>, word: string): Expression<SqlBool> {
  // `like` and `lower` know only ASCII letters on SQLite, and on PostgreSQL in the locale C.
  if (adapter instanceof SqliteAdapter) return sql`${column} glob ${`*${inEitherCase(word, /[*?[]/, '[$&]')}*`}`;
  if (adapter instanceof PostgresAdapter) return sql`${column} ~ ${inEitherCase(word, /[$(-+.?[-^{-}]/, '\\$&')}`;
  // SQL Server reads a bracket as the start of a set.
  const special = adapter instanceof MysqlAdapter ? /[!%_]/g : /[!%_[]/g;
  return sql`lower(${column}) like lower(${`%${word.replaceAll(special, '!$&')}%`}) escape '!'`;
}

/** Turns `a*` into `[aA]` and the escaped `*`. */
function inEitherCase(word: string, special: RegExp, escaped: string): string {
  return word.replaceAll(/./gsu, (character) => {
    const upper = character.toUpperCase();
    // The capital of `ß` is two letters, which a set cannot hold.
    const cases = new Set([character, character.toLowerCase(), upper, upper.toLowerCase()]);
    const letters = [...cases].filter((each) => /^.$/su.test(each));
    return letters.length > 1 ? `[${letters.join('')}]` : character.replace(special, escaped);
  });
}

function invalid(problem: string, hint: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_ARGUMENT', `db.search() ${problem}.`, { hint });
}
