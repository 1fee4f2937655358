import type { HttpRequest, MvcEvent } from '../../index.ts';

/** The values of `Sec-Fetch-Dest` whose response may be shown as a page. `empty` is a script, such as htmx or Turbo. */
const PAGE_DESTINATIONS = new Set(['document', 'iframe', 'frame', 'empty']);
const PURPOSE_HEADERS = ['sec-purpose', 'purpose', 'x-sec-purpose', 'x-purpose', 'x-moz'];
const ASSET_TYPE = /^(?:image\/|audio\/|video\/|font\/|text\/css)/;

/** Whether the browser sends this request on its own: a prefetch, or a request for an image, a style or a script. */
export function isBackgroundRequest({ headers }: HttpRequest): boolean {
  if (PURPOSE_HEADERS.some((name) => /prefetch|prerender|preview/i.test(String(headers[name])))) return true;
  const { 'sec-fetch-dest': destination, accept = '' } = headers;
  if (destination !== undefined) return !PAGE_DESTINATIONS.has(String(destination));
  // Browsers send Sec-Fetch-Dest only over HTTPS and to localhost.
  return ASSET_TYPE.test(accept) && !accept.includes('text/html');
}

/** Whether the response has no body to show, or is a 404 for a file that a script or the browser asked for. */
export function isUnseenResponse({ request, response: { status } }: MvcEvent): boolean {
  if (request.method === 'HEAD' || status === 204 || status === 205 || (status >= 300 && status < 400)) return true;
  const { accept } = request.headers;
  return status === 404 && accept !== undefined && !accept.includes('text/html');
}
