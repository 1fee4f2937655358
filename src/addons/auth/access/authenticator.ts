import type { HttpRequest } from '../../../index.ts';
import type { User } from './user-provider.ts';

/**
 * Finds the user of a request from a credential other than the session. List it in `auth.authenticators`.
 *
 * @example
 * class ApiKeys implements Authenticator {
 *   readonly challenge = 'ApiKey';
 *   readonly ambient = false;
 *   authenticate({ headers }: HttpRequest) {
 *     if (headers['x-api-key'] === undefined) return undefined;
 *     const user = findByKey(headers['x-api-key']);
 *     if (user === undefined) throw new HttpError(401, 'The API key is unknown.');
 *     return user;
 *   }
 * }
 */
export interface Authenticator {
  /** What a 401 sends in `WWW-Authenticate`, such as `Bearer` or `Basic realm="Shop"`. */
  readonly challenge: string;
  /**
   * Whether a browser can send the credential by itself, as it does with a cookie or with Basic. The default is `true`.
   * With `false`, a request that has the credential needs no CSRF token, reads no session and gets no cookie.
   */
  readonly ambient?: boolean;
  /** Returns the user, or `undefined` if the request has no such credential. Throws an `HttpError` 401 for a bad one. */
  authenticate(request: HttpRequest): User | undefined | Promise<User | undefined>;
}
