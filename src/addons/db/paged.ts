/** One page of a query's rows, with the totals. */
export interface Paged<Item> {
  items: Item[];
  /** The first page is 1. */
  page: number;
  /** The most items that a page holds. */
  size: number;
  /** The number of items on all pages. */
  total: number;
  /** At least 1, even if there are no items. */
  pageCount: number;
}

/** A query from `db.selectFrom()`. */
export interface SelectQuery<Row> {
  readonly isSelectQueryBuilder: true;
  execute(): Promise<Row[]>;
}

/** The page that a client asks for. Each value is a number or a string of digits; anything else is a 422. */
export type WantedPage = { readonly page?: unknown; readonly size?: unknown } | Readonly<Record<string, unknown>>;

export interface PageOptions {
  /** The size if the client asks for none. The default is 20. */
  readonly defaultSize?: number;
  /** A larger size is reduced to this. The default is 100, or `defaultSize` if that is larger. */
  readonly maxSize?: number;
  /** What a page number past the end gives: an empty page, which is the default, or the last page. */
  readonly pastEnd?: 'empty' | 'last';
}
