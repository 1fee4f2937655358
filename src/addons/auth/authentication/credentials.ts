import { HttpError, type HttpRequest, type MvcEvent } from '../../../index.ts';
import { markStateless, unforgeableRequests } from '../../stateless/index.ts';
import { checkedUser, type User } from '../access/user-provider.ts';
import { type Authenticators, type ListedAuthenticator, schemeOf } from './authenticators.ts';

declare module '../../../index.ts' {
  interface ApplicationEvents {
    /** An authenticator has accepted the request's credential. */
    'auth.authenticate': { userId: User['id']; authenticator: string };
  }
}

type Accepted = { readonly user: User; readonly by: ListedAuthenticator };
/** `undefined` if the request has no credential. */
type Outcome = Accepted | { readonly failure: unknown } | undefined;

const SAFE_METHODS = new Set(['GET', 'HEAD', 'OPTIONS']);

/** Asks the authenticators once for each request. It is synchronous as long as they are. */
export class Credentials {
  readonly #authenticators: Authenticators;
  readonly #outcomes = new WeakMap<HttpRequest, Outcome | Promise<Outcome>>();

  constructor(authenticators: Authenticators) {
    this.#authenticators = authenticators;
  }

  /**
   * The listener `belfry.auth.authenticate`. It runs before the application's own listeners can read the session. It
   * only remembers a failure, so that a route's rate limit counts bad credentials too.
   */
  authenticate(e: MvcEvent): Promise<void> | undefined {
    const outcome = this.#outcomeOf(e);
    return outcome instanceof Promise ? outcome.then(() => {}) : undefined;
  }

  /** The listener `belfry.auth.credential`. It refuses a bad credential at every controller, even a public one. */
  check(e: MvcEvent): Promise<void> | void {
    const outcome = this.#outcomeOf(e);
    return outcome instanceof Promise ? outcome.then((settled) => this.#refuse(settled, e)) : this.#refuse(outcome, e);
  }

  /** Returns the user whom an authenticator has found. Rejects if the credential is bad. */
  async user(e: MvcEvent): Promise<User | undefined> {
    const outcome = await this.#outcomeOf(e);
    if (outcome !== undefined && 'failure' in outcome) throw outcome.failure;
    return outcome?.user;
  }

  /** Whether this error is the reason why the request could not be authenticated. */
  isFailure({ request }: MvcEvent, error: unknown): boolean {
    const outcome = this.#outcomes.get(request);
    return outcome !== undefined && 'failure' in outcome && outcome.failure === error;
  }

  #refuse(outcome: Outcome, { request }: MvcEvent): void {
    if (outcome === undefined) return;
    if ('failure' in outcome) throw outcome.failure;
    // An application without sessions has no CSRF tokens, so only the browser's own headers can reveal a forgery.
    if (
      !this.#authenticators.session &&
      outcome.by.ambient &&
      !SAFE_METHODS.has(request.method) &&
      isCrossOrigin(request)
    )
      throw new HttpError(403, 'A page of another origin cannot use this credential.');
  }

  #outcomeOf(e: MvcEvent): Outcome | Promise<Outcome> {
    const { request } = e;
    if (!this.#outcomes.has(request)) this.#outcomes.set(request, this.#askFrom(0, e));
    return this.#outcomes.get(request);
  }

  #askFrom(index: number, e: MvcEvent): Outcome | Promise<Outcome> {
    const by = this.#authenticators.all[index];
    if (by === undefined) return this.#unclaimed(e);
    let answer: unknown;
    try {
      answer = by.instance.authenticate(e.request);
    } catch (error) {
      return this.#fail(e, by, error);
    }
    return answer == null ? this.#askFrom(index + 1, e) : this.#settle(answer, index, e);
  }

  async #settle(pending: unknown, index: number, e: MvcEvent): Promise<Outcome> {
    const by = this.#authenticators.all[index]!;
    try {
      const answer = await pending;
      if (answer instanceof Error) throw answer;
      const user = checkedUser(answer as User | undefined, `authenticate() of ${by.name}`);
      if (user === undefined) return await this.#askFrom(index + 1, e);
      if (!by.ambient) {
        markStateless(e.request);
        unforgeableRequests.add(e.request);
      }
      // A listener of the event may ask for the user, and must not wait for itself.
      this.#outcomes.set(e.request, { user, by });
      await e.application.events.trigger('auth.authenticate', by.instance, { userId: user.id, authenticator: by.name });
      return { user, by };
    } catch (error) {
      return this.#fail(e, by, error);
    }
  }

  /** A credential in a scheme that the application accepts is a bad one if no authenticator has recognised it. */
  #unclaimed(e: MvcEvent): Outcome {
    const { authorization } = e.request.headers;
    if (authorization === undefined) return undefined;
    const by = this.#authenticators.all.find(({ challenge }) => schemeOf(challenge) === schemeOf(authorization));
    return by && this.#fail(e, by, new HttpError(401, 'The credential is not valid.'));
  }

  #fail({ request }: MvcEvent, by: ListedAuthenticator, error: unknown): Outcome {
    // The error page must not fall back to the session either.
    markStateless(request);
    const outcome = { failure: withChallenge(error, by.challenge) };
    this.#outcomes.set(request, outcome);
    return outcome;
  }
}

function withChallenge(error: unknown, challenge: string): unknown {
  if (!(error instanceof HttpError) || error.status !== 401) return error;
  const { message, headers, details } = error;
  if (Object.keys(headers).some((name) => name.toLowerCase() === 'www-authenticate')) return error;
  const reason = schemeOf(challenge) === 'bearer' ? `${challenge.includes(' ') ? ',' : ''} error="invalid_token"` : '';
  return new HttpError(401, message, { headers: { ...headers, 'www-authenticate': challenge + reason }, details });
}

/** A page cannot set either header. A client that sends neither is not a browser. */
function isCrossOrigin({ headers, scheme, host }: HttpRequest): boolean {
  const site = headers['sec-fetch-site'];
  if (site !== undefined) return site !== 'same-origin' && site !== 'none';
  return headers.origin !== undefined && headers.origin !== `${scheme}://${host}`;
}
