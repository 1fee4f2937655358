import type { HttpResponse } from '../../index.ts';

const FOR_SHARED_CACHES = /^(?:public|private|s-maxage)\b/i;

/** Makes a response private, even if the action made it public. Directives for the browser's own cache are kept. */
export function keepFromSharedCaches(response: HttpResponse): void {
  const given = response.headers['cache-control'];
  response.setHeader('cache-control', given === undefined ? 'private, no-cache' : madePrivate(String(given)));
  // A CDN gives these headers precedence over cache-control.
  for (const name of Object.keys(response.headers))
    if (name === 'surrogate-control' || name.endsWith('cdn-cache-control')) response.removeHeader(name);
  response.appendHeader('vary', 'Cookie');
}

function madePrivate(cacheControl: string): string {
  const kept = (cacheControl.match(/(?:"[^"]*"|[^,])+/g) ?? [])
    .map((directive) => directive.trim())
    .filter((directive) => directive !== '' && !FOR_SHARED_CACHES.test(directive));
  return ['private', ...(kept.length > 0 ? kept : ['no-cache'])].join(', ');
}
