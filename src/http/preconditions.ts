import type { IncomingHttpHeaders } from 'node:http';

/** What identifies one version of a file. `etag` is a strong tag, and `modified` is a time in whole seconds. */
export interface Validators {
  readonly etag: string;
  readonly modified: number | undefined;
}

/** Returns 412 or 304 if the conditions of a GET or HEAD request ask for it, in the order of RFC 9110, section 13.2.2. */
export function preconditionStatus(
  headers: IncomingHttpHeaders,
  { etag, modified = NaN }: Validators,
): 304 | 412 | undefined {
  const { 'if-match': ifMatch, 'if-none-match': ifNoneMatch } = headers;
  if (ifMatch === undefined ? modified > timeOf(headers['if-unmodified-since']) : !lists(ifMatch, [etag])) return 412;
  const isCurrent =
    ifNoneMatch === undefined
      ? modified <= timeOf(headers['if-modified-since'])
      : lists(ifNoneMatch, [etag, `W/${etag}`]);
  return isCurrent ? 304 : undefined;
}

/** Whether `Range` applies. With `If-Range` it does only if the client has exactly this version (RFC 9110, section 13.1.5). */
export function isRangeCurrent({ 'if-range': ifRange }: IncomingHttpHeaders, { etag, modified }: Validators): boolean {
  return ifRange === undefined || ifRange === etag || modified === timeOf(String(ifRange));
}

function lists(header: string, tags: readonly string[]): boolean {
  return header === '*' || (header.match(/(?:W\/)?"[^"]*"/g) ?? []).some((tag) => tags.includes(tag));
}

/** Returns NaN for anything but an HTTP date, which makes every comparison false. All three formats are in GMT. */
function timeOf(date: string = ''): number {
  return /^[A-Z][a-z]+,? .*\d\d:\d\d:\d\d/.test(date) ? Date.parse(date.endsWith('GMT') ? date : `${date} GMT`) : NaN;
}
