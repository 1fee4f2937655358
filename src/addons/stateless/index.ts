// Internal: `belfry/auth` marks what has no session and no CSRF check, and the other add-ons read the mark. They cannot
// read `auth.session` themselves, because that section belongs to the application unless `belfry/auth` is loaded.
import { BelfryError, type HttpRequest, type ModuleManager } from '../../index.ts';

const marked = new WeakSet<HttpRequest | ModuleManager>();

/** The requests that a credential has authenticated which no browser sends by itself. They need no CSRF token. */
export const unforgeableRequests = new WeakSet<HttpRequest>();

/**
 * Marks a request that has a token or a bad credential, or the module manager of an application with
 * `auth.session: false`.
 */
export function markStateless(subject: HttpRequest | ModuleManager): void {
  marked.add(subject);
}

export function isStateless(subject: HttpRequest | ModuleManager): boolean {
  return marked.has(subject);
}

/** `feature` is the subject of the message, such as "The session". */
export function sessionsOffError(feature: string): BelfryError {
  return new BelfryError('BELFRY_SESSIONS_OFF', `${feature} cannot be used, because auth.session is false.`, {
    hint: 'Remove that setting to accept both sessions and the authenticators.',
  });
}
