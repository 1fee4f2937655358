import { invalidArgument } from '../errors/index.ts';
import { escapeHtml } from './escape-html.ts';

export interface PagerTexts {
  readonly label?: string;
  readonly previous?: string;
  readonly next?: string;
}

/** How many pages before and after the current one get a link. */
const NEIGHBOURS = 2;

/** Implements the view helper `pager`. It returns HTML, which is empty on the only page of a list. */
export function renderPager(
  paged: { readonly page: number; readonly pageCount: number },
  urlOf: (page: number) => string,
  { label = 'Pages', previous = 'Previous', next = 'Next' }: PagerTexts = {},
): string {
  if (!Number.isSafeInteger(paged?.page) || !Number.isSafeInteger(paged.pageCount))
    throw invalidArgument('The argument of pager()', 'a result of db.paginate(), or { page, pageCount }', paged);
  const { page, pageCount } = paged;
  if (page === 1 && pageCount <= 1) return '';

  const link = (to: number, text: string | number, attribute = ''): string =>
    `<a href="${escapeHtml(urlOf(to))}"${attribute}>${escapeHtml(text)}</a>`;
  const near = Array.from({ length: 2 * NEIGHBOURS + 1 }, (_, index) => page - NEIGHBOURS + index);
  const numbers = [...new Set([1, ...near.filter((each) => each > 1 && each < pageCount), Math.max(1, pageCount)])];
  const parts = numbers.flatMap((number, index) => [
    ...(number - (numbers[index - 1] ?? 0) > 1 ? ['<span>…</span>'] : []),
    link(number, number, number === page ? ' aria-current="page"' : ''),
  ]);
  if (page > 1) parts.unshift(link(Math.min(page - 1, numbers.at(-1)!), previous, ' rel="prev"'));
  if (page < pageCount) parts.push(link(page + 1, next, ' rel="next"'));
  return `<nav class="pager" aria-label="${escapeHtml(label)}">${parts.join(' ')}</nav>`;
}
