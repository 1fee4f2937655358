import type { HttpRequest } from '../../../index.ts';

/** The access token that has authenticated a request. */
interface TokenGrant {
  readonly id: string;
  /** The only resources and policies that the request may use. `undefined` means all that its user may use. */
  readonly resources: readonly string[] | undefined;
}

export const tokenGrants = new WeakMap<HttpRequest, TokenGrant>();

/** Whether the request has an access token whose list lacks this resource or policy. */
export function isBeyondToken(request: HttpRequest, name: string): boolean {
  return tokenGrants.get(request)?.resources?.includes(name) === false;
}
