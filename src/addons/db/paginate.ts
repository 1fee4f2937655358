import { type Kysely, type SelectQueryBuilder, sql } from 'kysely';
import { BelfryError, HttpError } from '../../index.ts';
import type { Paged, PageOptions, SelectQuery, WantedPage } from './paged.ts';

type Query = SelectQueryBuilder<object, never, unknown>;

const DEFAULT_SIZE = 20;
const DEFAULT_MAX_SIZE = 100;
const OPTIONS = ['defaultSize', 'maxSize', 'pastEnd'];

/** Implements `Database.paginate`. */
export async function paginate<Row>(
  db: Pick<Kysely<never>, 'getExecutor'>,
  given: SelectQuery<Row>,
  wanted: WantedPage,
  options: PageOptions,
): Promise<Paged<Row>> {
  const query = given as unknown as Query;
  checkArguments(query, wanted, options);
  const { maxSize = Math.max(DEFAULT_MAX_SIZE, options.defaultSize ?? 0), defaultSize = DEFAULT_SIZE } = options;
  const asked = wholeNumber('page', wanted.page) ?? 1;
  const size = Math.min(wholeNumber('size', wanted.size) ?? defaultSize, maxSize);

  const counting = sql<{ total: unknown }>`select count(*) as total from ${countable(query)} as counted`;
  const total = Number((await counting.execute(db)).rows[0]!.total);
  const pageCount = Math.max(1, Math.ceil(total / size));
  const page = options.pastEnd === 'last' ? Math.min(asked, pageCount) : asked;
  const offset = (page - 1) * size;
  // An offset past the end may be too large for the database, so it is never sent.
  const items = offset < total ? ((await query.limit(size).offset(offset).execute()) as Row[]) : [];
  return { items, page, size, total, pageCount };
}

/** Counting a subquery is right for `distinct`, `group by` and unions too. */
function countable(query: Query): unknown {
  const { joins, frontModifiers, groupBy, having, setOperations } = query.toOperationNode();
  const unordered = query.clearOrderBy();
  // MySQL refuses a subquery with two columns of one name, which a join often has.
  const canDropColumns = joins && !frontModifiers && !groupBy && !having && !setOperations;
  return canDropColumns ? unordered.clearSelect().select(sql`1`.as('one')) : unordered;
}

/** The value comes from a client, so a wrong one is a 422, with the same details as invalid input has. */
function wholeNumber(field: string, given: unknown): number | undefined {
  if (given == null || given === '') return undefined;
  const value = typeof given === 'string' && /^\d+$/.test(given) ? Number(given) : given;
  if (Number.isSafeInteger(value) && (value as number) >= 1) return value as number;
  const message = 'Must be a whole number from 1';
  throw new HttpError(422, `${field}: ${message}`, { details: { errors: [{ field, message }] } });
}

function checkArguments(query: Query, wanted: WantedPage, options: PageOptions): void {
  const node = typeof query?.toOperationNode === 'function' ? query.toOperationNode() : undefined;
  if (node?.kind !== 'SelectQueryNode') throw invalid('needs a select query', { hint: 'Pass it without execute().' });
  if (!node.orderBy) {
    throw invalid('needs a query with an order, or a row could be on two pages or on none', {
      hint: "End the order with a unique column, as in orderBy('id').",
    });
  }
  if (node.limit || node.offset || node.fetch || node.top)
    throw invalid('sets the limit and the offset itself', { hint: 'Remove them from the query.' });
  if (typeof wanted !== 'object' || wanted === null)
    throw invalid('needs the wanted page as an object', { hint: "Pass { page, size }, or the request's query." });
  for (const [key, value] of Object.entries(options)) {
    if (!OPTIONS.includes(key)) throw invalid(`has no option "${key}"`, { spelling: { given: key, known: OPTIONS } });
    if (value === undefined) continue;
    if (key === 'pastEnd' && value !== 'empty' && value !== 'last')
      throw invalid(`needs 'empty' or 'last' as "${key}"`);
    if (key !== 'pastEnd' && !(Number.isSafeInteger(value) && value >= 1))
      throw invalid(`needs a whole number from 1 as "${key}"`);
  }
}

function invalid(problem: string, options?: ConstructorParameters<typeof BelfryError>[2]): BelfryError {
  return new BelfryError('BELFRY_INVALID_ARGUMENT', `db.paginate() ${problem}.`, options);
}
