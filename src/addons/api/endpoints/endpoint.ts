import type { StandardSchemaV1 } from '@standard-schema/spec';
import { BelfryError } from '../../../index.ts';
import { isSchema, queryNames } from '../../input/internal.ts';

/** The contract of an action or a restful handler. */
export interface EndpointOptions {
  /** The route's params. Invalid ones are a 404. */
  readonly params?: StandardSchemaV1;
  /** An invalid query is a 422. */
  readonly query?: StandardSchemaV1;
  /** An invalid body is a 422. */
  readonly body?: StandardSchemaV1;
  /** The result is parsed with this schema, and the output is sent. A result that does not fit is a 500. */
  readonly response?: StandardSchemaV1;
  /** The status of a success. The default is 200, or 204 if there is no result. */
  readonly status?: number;
  /**
   * The method returns a result of `db.paginate()`. Its `items` are the response, and its totals become the headers
   * `Link` and `X-Total-Count`. `links` selects the links.
   */
  readonly paged?: boolean | { readonly links: readonly PageLink[] };
  readonly summary?: string;
  /** In Markdown. */
  readonly description?: string;
  /** The default is the controller's name. */
  readonly tags?: readonly string[];
  /** The default joins the names of the controller and the method, as in `articleCreate`. */
  readonly operationId?: string;
  readonly deprecated?: boolean;
  /** The errors that the method itself throws, as descriptions by status. */
  readonly errors?: Readonly<Record<number, string>>;
}

export type PageLink = 'first' | 'prev' | 'next' | 'last';

/** A checked declaration, with all that a request needs worked out. */
export interface Endpoint {
  /** Such as `ArticleController.create`. */
  readonly name: string;
  readonly member: string;
  readonly options: EndpointOptions;
  readonly hasInput: boolean;
  /** Whether it is a restful handler whose `data` argument must be replaced with the validated body. */
  readonly takesBody: boolean;
  /** `options.response`, changed if necessary so that it removes undeclared fields. */
  readonly response: StandardSchemaV1 | undefined;
  /** `undefined` if it is not paged. */
  readonly links: readonly PageLink[] | undefined;
  /** The fields of the query, if the schema tells them. */
  readonly queryNames: ReadonlySet<string> | undefined;
}

type Rule = readonly [test: (value: unknown) => boolean, expected: string];

const LINKS: readonly PageLink[] = ['first', 'prev', 'next', 'last'];
const SCHEMA: Rule = [isSchema, 'a whole Standard Schema, such as z.object({ ... })'];
const TEXT: Rule = [isText, 'a string'];
const RULES: Readonly<Record<keyof EndpointOptions, Rule>> = {
  params: SCHEMA,
  query: SCHEMA,
  body: SCHEMA,
  response: SCHEMA,
  status: [(value) => Number.isInteger(value) && /^2\d\d$/.test(String(value)), 'a status from 200 to 299'],
  paged: [
    (value) =>
      typeof value === 'boolean' ||
      isListOf(Reflect.get(Object(value), 'links'), (each) => LINKS.includes(each as never)),
    `true, or { links } with some of ${LINKS.join(', ')}`,
  ],
  summary: TEXT,
  description: TEXT,
  tags: [(value) => isListOf(value, isText), 'a list of strings'],
  operationId: TEXT,
  deprecated: [(value) => typeof value === 'boolean', 'true or false'],
  errors: [
    (value) =>
      isMap(value) && Object.entries(value).every(([status, text]) => /^[45]\d\d$/.test(status) && isText(text)),
    "descriptions by status, such as { 409: 'The title is taken.' }",
  ],
};
const WITHOUT_BODY = ['getList', 'get'];

/** Throws for a declaration that cannot work. */
export function createEndpoint(name: string, member: string, options: EndpointOptions): Endpoint {
  checkOptions(name, options);
  const { params, query, body, response, status, paged } = options;
  if (body && WITHOUT_BODY.includes(member))
    throw invalidEndpoint(name, 'has a "body", but a GET has none', { hint: 'Use "query".' });
  if ((response || paged) && (status === 204 || status === 205))
    throw invalidEndpoint(name, `has a response, but the status ${status} has no body`);
  const names = query && queryNames(query);
  if (paged && names?.has('page') === false) {
    throw invalidEndpoint(name, 'is paged, but its "query" has no field "page"', {
      hint: 'Add page: z.coerce.number().int().min(1).optional(), or the like in your library.',
    });
  }
  return {
    name,
    member,
    options,
    hasInput: Boolean(params ?? query ?? body),
    takesBody: body !== undefined && !member.endsWith('Action'),
    response: response && withoutUndeclaredFields(name, response),
    links: paged === true ? LINKS : paged ? paged.links : undefined,
    queryNames: names,
  };
}

export function invalidEndpoint(
  name: string,
  problem: string,
  options?: ConstructorParameters<typeof BelfryError>[2],
): BelfryError {
  return new BelfryError('BELFRY_INVALID_ENDPOINT', `The endpoint ${name} ${problem}.`, options);
}

function checkOptions(name: string, options: unknown): void {
  if (!isMap(options) || isSchema(options))
    throw invalidEndpoint(name, 'needs its options as an object, such as { body, response }');
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(RULES, key))
      throw invalidEndpoint(name, `has no option "${key}"`, { spelling: { given: key, known: Object.keys(RULES) } });
    const rule = RULES[key as keyof EndpointOptions];
    // A schema from a circular import is `undefined`. Ignoring it would switch the validation off.
    if (rule[0](value) || (value === undefined && rule !== SCHEMA)) continue;
    const hint = value === undefined ? 'Check whether two files import each other.' : undefined;
    throw invalidEndpoint(name, `needs ${rule[1]} as "${key}"`, { hint });
  }
}

/** Zod and Valibot remove undeclared fields by default, but ArkType keeps them. */
function withoutUndeclaredFields(name: string, schema: StandardSchemaV1): StandardSchemaV1 {
  if (schema['~standard'].vendor !== 'arktype') return schema;
  try {
    return (schema as unknown as { onDeepUndeclaredKey(how: string): StandardSchemaV1 }).onDeepUndeclaredKey('delete');
  } catch (cause) {
    throw invalidEndpoint(name, 'has a "response" from which ArkType cannot remove undeclared fields', {
      hint: 'Give the objects of a union a field that tells them apart.',
      cause,
    });
  }
}

function isText(value: unknown): boolean {
  return typeof value === 'string';
}

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function isListOf(value: unknown, test: (item: unknown) => boolean): boolean {
  return Array.isArray(value) && value.every((item) => test(item));
}
