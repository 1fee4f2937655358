import { BelfryError, type MvcEvent } from '../../../index.ts';
import type { Endpoint } from './endpoint.ts';

interface Page {
  readonly items: unknown[];
  readonly page: number;
  readonly pageCount: number;
  readonly total: number;
}

/** Sets `X-Total-Count` and `Link` (RFC 8288) from the result of a paged endpoint, and returns its items. */
export function setPageHeaders(e: MvcEvent, { name, links, queryNames }: Endpoint, result: unknown): unknown[] {
  const { items, page, pageCount, total } = Object(result) as Page;
  if (!Array.isArray(items) || ![page, pageCount, total].every((each) => Number.isSafeInteger(each))) {
    throw new BelfryError('BELFRY_INVALID_RESPONSE', `${name} is paged, but its result is not a page.`, {
      hint: 'Return the result of db.paginate(), or { items, page, pageCount, total }.',
    });
  }
  // The links keep the filters. A name such as `tags[]` or `price.min` starts with its field.
  const kept = Object.entries(e.request.query).filter(([key]) => queryNames?.has(key.split(/[.[]/, 1)[0]!) ?? true);
  const targets = {
    first: 1,
    prev: page > 1 ? Math.min(page - 1, pageCount) : undefined,
    next: page < pageCount ? page + 1 : undefined,
    last: pageCount,
  };
  const values = links!
    .filter((rel) => targets[rel] !== undefined)
    .map((rel) => {
      const url = e.url(undefined, {}, { query: { ...Object.fromEntries(kept), page: targets[rel] } });
      return `<${url}>; rel="${rel}"`;
    });
  e.response.setHeader('x-total-count', total);
  if (values.length > 0) e.response.appendHeader('link', values.join(', '));
  return items;
}
