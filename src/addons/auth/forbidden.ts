import { HttpError, type HttpRequest } from '../../index.ts';
import { isBeyondToken } from './access/token-grant.ts';

/** Returns the 403 for a user who may not use these resources or policies. It says so if the access token is the cause. */
export function forbidden(request: HttpRequest, names: readonly string[]): HttpError {
  if (!names.some((name) => isBeyondToken(request, name))) return new HttpError(403);
  return new HttpError(403, 'The access token does not cover this.', {
    headers: { 'www-authenticate': 'Bearer error="insufficient_scope"' },
  });
}
