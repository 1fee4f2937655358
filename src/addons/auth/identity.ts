import { Application, BelfryError, HttpError, MvcEvent, type ServiceManager } from '../../index.ts';
import { Session, type SessionContainer } from '../session/index.ts';
import { JOIN_REQUEST, type Login, LOGIN_CONTAINER, LoginCutoffs } from '../session/internal.ts';
import { isStateless, sessionsOffError } from '../stateless/index.ts';
import { AccessControl } from './access/access-control.ts';
import { isBeyondToken, tokenGrants } from './access/token-grant.ts';
import { checkedUser, idOfUser, type User, UserProvider } from './access/user-provider.ts';
import { Authenticators } from './authentication/authenticators.ts';
import { Credentials } from './authentication/credentials.ts';
import { forbidden } from './forbidden.ts';
import { LoginPage } from './login-page.ts';
import { TokenTable } from './tokens/token-table.ts';

declare module '../../index.ts' {
  interface ApplicationEvents {
    'auth.login': { userId: User['id'] };
    'auth.logout': { userId: User['id'] };
    'auth.logoutEverywhere': { userId: User['id'] };
    /** A policy has been asked. A listener cannot change the answer. */
    'auth.policy': { userId: User['id'] | undefined; policy: string; allowed: boolean };
  }
}

/**
 * The user who makes the request, as a service with the lifetime `request`. It reads nothing until a method is called.
 *
 * @example
 * await identity.login(user);
 * return this.redirectToUrl(identity.returnUrl(this.url('account')));
 */
export class Identity {
  #request: { readonly event: MvcEvent; readonly session: Session } | undefined;
  #joined: ServiceManager | undefined;
  #user: Promise<User | undefined> | undefined;

  /** @internal */
  constructor(services?: ServiceManager) {
    if (services !== undefined) this[JOIN_REQUEST](() => services.get(MvcEvent), services);
  }

  /** @internal */
  [JOIN_REQUEST](getEvent: () => MvcEvent, services: ServiceManager): void {
    // A delegator's wrapper may inherit this method, but not the private field.
    if (!(#request in this) || this.#joined !== undefined) return;
    this.#joined = services;
    try {
      const event = getEvent();
      this.#request = { event, session: event.services.get(Session) };
    } catch (error) {
      // A job or a command has no request, but can call `logoutEverywhere(user)`.
      if (!(error instanceof BelfryError && error.code === 'BELFRY_NO_REQUEST')) throw error;
    }
  }

  /**
   * Returns the user whom an authenticator or the session names, or `undefined` for a visitor. Rejects with a 401 if the
   * request has a bad credential. Templates call `await identity()`.
   */
  user(): Promise<User | undefined> {
    return (this.#user ??= this.#inRequest(() => this.#find()));
  }

  /** Returns the user. A visitor is refused as the guard would: with a redirect to the login page, or with a 401. */
  async require(): Promise<User> {
    const user = await this.user();
    if (user === undefined) throw this.#services.get(LoginPage).refusal(this.#event);
    return user;
  }

  /** Whether the user, or the visitor, may use a resource, or passes a policy for the record. It is a view helper too. */
  async isAllowed(name: string, record?: unknown): Promise<boolean> {
    const event = this.#event;
    const access = event.services.get(AccessControl);
    // An application that has no policies may pass an unused second argument.
    const policy = access.policyFor(name, 'isAllowed()', access.hasRecordPolicies ? record : undefined);
    if (policy === undefined)
      return access.isOpen(name) || this.#inRequest(async () => access.allows(await this.user(), name, event));
    return this.#inRequest(async () => {
      const user = await this.user();
      const allowed = !isBeyondToken(event.request, name) && (await policy(user, record as never, event)) === true;
      await event.application.events.trigger('auth.policy', this, { userId: user?.id, policy: name, allowed });
      return allowed;
    });
  }

  /** Refuses the request unless `isAllowed` is true. A user gets a 403, and a visitor is refused as by `require`. */
  async authorize(name: string, record?: unknown): Promise<void> {
    this.#services.get(AccessControl).policyFor(name, 'authorize()', record);
    if (await this.isAllowed(name, record)) return;
    await this.require();
    throw forbidden(this.#event.request, [name]);
  }

  /**
   * Logs a user in and triggers `auth.login`. Check the password before you call it. The session gets a new id. It
   * keeps its values, unless another user was logged in.
   */
  async login(user: Pick<User, 'id'>): Promise<void> {
    const userId = idOfUser(user, 'login()');
    if (!this.#services.get(Authenticators).session) throw sessionsOffError('login()');
    if (!this.#hasSession)
      throw new HttpError(400, 'A request that has a token cannot log in. Send it without the token.');
    const former = await this.#stored.get('userId');
    if (former !== undefined && String(former) !== String(userId)) await this.logout();
    const cutoff = await this.#inRequest(() => this.#services.get(LoginCutoffs).read(userId));
    await this.#session.regenerate();
    await this.#stored.set('userId', userId);
    if (cutoff !== undefined) await this.#stored.set('cutoff', cutoff);
    this.#user = undefined;
    await this.#trigger('auth.login', userId);
  }

  /**
   * Ends the session with all its values, or revokes the request's access token. If somebody was logged in, it triggers
   * `auth.logout`.
   */
  async logout(): Promise<void> {
    const userId = this.#hasSession ? await this.#endSession() : await this.#endToken();
    if (userId !== undefined) await this.#trigger('auth.logout', userId);
  }

  /**
   * Ends all sessions and access tokens of a user, by default the current one, and triggers `auth.logoutEverywhere`. To
   * keep the current browser logged in, call `login` afterwards. With a `user`, it also works in a job or a command.
   */
  async logoutEverywhere(...user: [] | [user: Pick<User, 'id'>]): Promise<void> {
    // A user who was not found must not mean the current one.
    const userId = idOfUser(user.length === 0 ? await this.require() : user[0], 'logoutEverywhere()');
    const services = this.#services;
    // This is read first, because afterwards the session would count as ended, and its cookie would not be cleared.
    const current = this.#request && (await this.#loggedInId());
    const isOwn = current !== undefined && String(current) === String(userId);
    const endAll = async (): Promise<void> => {
      if (services.get(Authenticators).session) await services.get(LoginCutoffs).advance(userId);
      if (services.has(TokenTable)) await services.get(TokenTable).deleteAllOf(userId);
      if (isOwn) await this.logout();
      await services.get(Application).events.trigger('auth.logoutEverywhere', this, { userId });
    };
    await (this.#request === undefined ? endAll() : this.#inRequest(endAll));
  }

  /**
   * Returns the page from which the visitor was redirected to the login page, or else `fallback`. The stored page is
   * always a local path, and this call clears it.
   */
  returnUrl(fallback: string = `${this.#event.request.basePath}/`): string {
    return this.#event.services.get(LoginPage).takeReturnUrl(this.#event) ?? fallback;
  }

  get #event(): MvcEvent {
    return this.#requireRequest().event;
  }

  get #session(): Session {
    return this.#requireRequest().session;
  }

  get #services(): ServiceManager {
    if (this.#joined === undefined) throw notJoined(this);
    return this.#joined;
  }

  get #hasSession(): boolean {
    return this.#services.get(Authenticators).session && !isStateless(this.#event.request);
  }

  get #stored(): SessionContainer<Login> {
    return this.#session.container(LOGIN_CONTAINER);
  }

  #requireRequest(): { readonly event: MvcEvent; readonly session: Session } {
    if (this.#request !== undefined) return this.#request;
    if (this.#joined === undefined) throw notJoined(this);
    throw new BelfryError('BELFRY_NO_REQUEST', 'A job or a command has no current user.', {
      hint: 'There, Identity only has logoutEverywhere(user).',
    });
  }

  /**
   * Runs `work` in this request's context, even in a callback from another request. The user provider, the policy and
   * the listeners depend on that.
   */
  #inRequest<Result>(work: () => Result): Result {
    return this.#event.bind(work)();
  }

  #trigger(name: 'auth.login' | 'auth.logout', userId: User['id']): Promise<unknown> {
    return this.#inRequest(() => this.#event.application.events.trigger(name, this, { userId }));
  }

  async #find(): Promise<User | undefined> {
    const hasAuthenticators = this.#services.get(Authenticators).all.length > 0;
    const authenticated = hasAuthenticators ? await this.#services.get(Credentials).user(this.#event) : undefined;
    if (authenticated !== undefined || !this.#hasSession) return authenticated;
    const id = await this.#stored.get('userId');
    if (id === undefined) return undefined;
    return checkedUser(await this.#services.get(UserProvider).findById(id), 'UserProvider.findById()');
  }

  /** Returns the id of the user whom `logout` would log out. */
  async #loggedInId(): Promise<User['id'] | undefined> {
    if (this.#hasSession) return this.#stored.get('userId');
    return tokenGrants.has(this.#event.request) ? (await this.user())?.id : undefined;
  }

  async #endSession(): Promise<User['id'] | undefined> {
    const userId = await this.#loggedInId();
    await this.#session.destroy();
    this.#user = undefined;
    return userId;
  }

  async #endToken(): Promise<User['id'] | undefined> {
    const userId = await this.#loggedInId();
    const grant = tokenGrants.get(this.#event.request);
    if (grant === undefined) return undefined;
    await this.#inRequest(() => this.#services.get(TokenTable).delete(grant.id));
    this.#user = Promise.resolve(undefined);
    return userId;
  }
}

function notJoined({ constructor: { name } }: Identity): BelfryError {
  return new BelfryError('BELFRY_NO_REQUEST', `${name} does not belong to a request yet.`, {
    hint: `Provide it as { token: Identity, useClass: ${name}, lifetime: 'request' }, and call no inherited method in its constructor.`,
  });
}
