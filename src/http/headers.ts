const TOKEN_LIST = /^[\w!#$%&'*+.^`|~\s,-]*$/;

/** The headers that describe a body, or name a file for a proxy to send. They are removed when the body is replaced. */
export const BODY_HEADERS: readonly string[] = [
  'content-type',
  'content-length',
  'content-encoding',
  'content-disposition',
  'content-range',
  'content-digest',
  'repr-digest',
  'etag',
  'last-modified',
  'x-accel-redirect',
  'x-sendfile',
];

/** `Cache-Control` and its variants for CDNs (RFC 9213), and the other headers that give a response a lifetime. */
const CACHE_HEADER = /^(?:(?:.+-)?cache-control|surrogate-control|edge-control|expires|x-accel-expires|age)$/;
const SUCCESS_HEADERS = new Set([...BODY_HEADERS, 'location', 'content-location', 'refresh', 'transfer-encoding']);

/** Whether a header that was set for a response must be removed when an error is sent instead. `no-store` stays. */
export function isWrongForError(name: string, value: unknown): boolean {
  return SUCCESS_HEADERS.has(name) || (CACHE_HEADER.test(name) && !/\bno-store\b/i.test(String(value)));
}

/**
 * Adds a value to a header's comma-separated list, unless it is already there. Only a list of plain names is split,
 * because a URL, a date or a quoted string may contain commas.
 */
export function appendToList(name: string, list: string, value: string): string {
  if (TOKEN_LIST.test(list) && TOKEN_LIST.test(value)) {
    const tokens = new Map<string, string>();
    for (const part of `${list},${value}`.split(',')) {
      const token = part.trim();
      const key = name === 'vary' ? token.toLowerCase() : token;
      if (token !== '' && !tokens.has(key)) tokens.set(key, token);
    }
    return [...tokens.values()].join(', ');
  }
  if (list === '' || value === '') return list || value;
  return `, ${list}, `.includes(`, ${value}, `) ? list : `${list}, ${value}`;
}
