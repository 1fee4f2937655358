import { invalidArgument } from '../../errors/index.ts';
import { HttpResponse } from '../../http/index.ts';

export interface RedirectOptions {
  /** The default is 303 after PUT, PATCH and DELETE, and 302 otherwise. */
  readonly status?: 301 | 302 | 303 | 307 | 308 | undefined;
}

const STATUSES = [301, 302, 303, 307, 308];
/** After a 302, `fetch` repeats these methods at the new URL. After a 303, it uses GET. */
const REPEATED_METHODS = ['PUT', 'PATCH', 'DELETE'];

/** Creates a redirect. Characters that a header cannot contain are percent-encoded. */
export function redirectResponse(url: string, method: string, options: RedirectOptions | undefined): HttpResponse {
  if (typeof url !== 'string' || url === '') throw invalidArgument('The URL', 'a non-empty string', url);
  const status = options?.status ?? (REPEATED_METHODS.includes(method) ? 303 : 302);
  if (!STATUSES.includes(status)) throw invalidArgument("A redirect's status", '301, 302, 303, 307 or 308', status);
  const location = url.replaceAll(/[^!-~]+/g, (text) =>
    Buffer.from(text).toString('hex').toUpperCase().replaceAll(/../g, '%$&'),
  );
  return new HttpResponse({ status, headers: { location } });
}
