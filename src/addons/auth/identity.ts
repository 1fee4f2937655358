import { BelfryError, type MvcEvent } from '../../index.ts';
import { Session, type SessionContainer } from '../session/index.ts';
import { JOIN_REQUEST } from '../session/internal.ts';
import { AccessControl } from './access/access-control.ts';
import { LoginPage } from './login-page.ts';
import { type User, UserProvider } from './access/user-provider.ts';

declare module '../../index.ts' {
  interface ApplicationEvents {
    'auth.login': { userId: User['id'] };
    'auth.logout': { userId: User['id'] };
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
  #user: Promise<User | undefined> | undefined;

  /** @internal */
  constructor(event?: MvcEvent) {
    if (event !== undefined) this[JOIN_REQUEST](() => event);
  }

  /** @internal */
  [JOIN_REQUEST](getEvent: () => MvcEvent): void {
    // A delegator's wrapper may inherit this method, but not the private field.
    if (!(#request in this) || this.#request !== undefined) return;
    const event = getEvent();
    this.#request = { event, session: event.services.get(Session) };
  }

  /** Returns the user from the `UserProvider`, or `undefined` for a visitor. Templates call `await identity()`. */
  user(): Promise<User | undefined> {
    return (this.#user ??= this.#inRequest(() => this.#find()));
  }

  /** Whether the user, or the visitor, may use a resource. It is a view helper too. */
  async isAllowed(resource: string): Promise<boolean> {
    const access = this.#event.services.get(AccessControl);
    return (
      access.isOpen(resource) || this.#inRequest(async () => access.allows(await this.user(), resource, this.#event))
    );
  }

  /**
   * Logs a user in and triggers `auth.login`. Check the password before you call it. The session gets a new id. It
   * keeps its values, unless another user was logged in.
   */
  async login(user: Pick<User, 'id'>): Promise<void> {
    const userId = (user as Partial<User> | undefined)?.id;
    if (!isId(userId)) {
      throw new BelfryError('BELFRY_INVALID_USER', 'login() needs a user whose "id" is a string or a number.');
    }
    const former = await this.#stored.get('userId');
    if (former !== undefined && String(former) !== String(userId)) await this.logout();
    await this.#session.regenerate();
    await this.#stored.set('userId', userId);
    this.#user = undefined;
    await this.#trigger('auth.login', userId);
  }

  /** Ends the session with all its values and, if somebody was logged in, triggers `auth.logout`. */
  async logout(): Promise<void> {
    const userId = await this.#stored.get('userId');
    await this.#session.destroy();
    this.#user = undefined;
    if (userId !== undefined) await this.#trigger('auth.logout', userId);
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

  get #stored(): SessionContainer<{ userId: User['id'] }> {
    return this.#session.container('belfry.auth');
  }

  #requireRequest(): { readonly event: MvcEvent; readonly session: Session } {
    if (this.#request !== undefined) return this.#request;
    throw new BelfryError('BELFRY_NO_REQUEST', `${this.constructor.name} does not belong to a request yet.`, {
      hint: `Provide it as { token: Identity, useClass: ${this.constructor.name}, lifetime: 'request' }, and call no inherited method in its constructor.`,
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
    const id = await this.#stored.get('userId');
    if (id === undefined) return undefined;
    const user = await this.#event.services.get(UserProvider).findById(id);
    if (user == null) return undefined;
    if (isId(user.id) && Array.isArray(user.roles)) return user;
    throw new BelfryError('BELFRY_INVALID_USER', 'UserProvider.findById() gave something that is no user.', {
      hint: 'Give an object with an "id" and a list of "roles", or undefined.',
    });
  }
}

function isId(id: unknown): id is User['id'] {
  return (typeof id === 'string' && id !== '') || Number.isFinite(id);
}
