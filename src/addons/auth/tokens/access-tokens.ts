import { BelfryError, HttpError, type HttpRequest, Logger, type ServiceManager } from '../../../index.ts';
import { AccessControl } from '../access/access-control.ts';
import type { Authenticator } from '../access/authenticator.ts';
import { tokenGrants } from '../access/token-grant.ts';
import { checkedUser, idOfUser, type User, UserProvider } from '../access/user-provider.ts';
import { checkIssueOptions, type IssueOptions } from './issue-options.ts';
import { createToken, hashToken, idOfToken, isTokenId, matchesHash, TOKEN_PREFIX } from './token-format.ts';
import { type StoredToken, TokenTable } from './token-table.ts';

const BEARER = /^Bearer +(.*)$/i;
/** The time of the last use is written at most this often, so that most requests only read. */
const LAST_USE_INTERVAL_MS = 60_000;

/** What `AccessTokens.list` tells about a token. The token itself is not stored. */
export interface AccessToken {
  readonly id: string;
  readonly name: string;
  /** `undefined` if the token may use all that its user may. */
  readonly resources: readonly string[] | undefined;
  readonly createdAt: Date;
  readonly expiresAt: Date | undefined;
  /** It is accurate to a minute. */
  readonly lastUsedAt: Date | undefined;
}

/**
 * Issues opaque bearer tokens, and authenticates the requests that send one. List it in `auth.authenticators`. It needs
 * `belfry/db`.
 *
 * @example
 * const { id, token } = await accessTokens.issue(user, { name: 'CI', expiresInMs: 30 * 86_400_000 });
 */
export class AccessTokens implements Authenticator {
  /** @internal The hint of the error for a missing provider. */
  static readonly belfryHint = 'List AccessTokens in auth.authenticators. That provides it too.';

  readonly challenge: string = 'Bearer';
  readonly ambient: boolean = false;
  #connected: ServiceManager | undefined;

  /** @internal A service initializer. A constructor could not pass the services to an application's subclass. */
  static connect(this: void, instance: unknown, services: ServiceManager): void {
    if (instance instanceof AccessTokens && #connected in instance) instance.#connected ??= services;
  }

  /** Creates a token. Only its hash is stored, so `token` cannot be shown again. */
  async issue(user: Pick<User, 'id'>, options: IssueOptions = {}): Promise<{ id: string; token: string }> {
    const userId = idOfUser(user, 'issue()');
    checkIssueOptions(options, this.#services.get(AccessControl));
    const { name = '', expiresInMs, resources } = options;
    for (const old of await this.#table.ofUser(userId)) if (isExpired(old)) await this.#table.delete(old.id);
    const { id, token } = createToken();
    const createdAt = Date.now();
    const expiresAt = expiresInMs === undefined ? undefined : createdAt + Math.ceil(expiresInMs);
    await this.#table.insert({ id, hash: hashToken(token), userId, name, resources, createdAt, expiresAt });
    return { id, token };
  }

  /** Returns the user's tokens that have not expired, oldest first. */
  async list(user: Pick<User, 'id'>): Promise<AccessToken[]> {
    const stored = await this.#table.ofUser(idOfUser(user, 'list()'));
    return stored.filter((each) => !isExpired(each)).map(describe);
  }

  /**
   * Deletes a token, and returns whether it existed. If the id comes from a request, pass `owner`, so that a user cannot
   * revoke another user's token.
   */
  async revoke(id: string, ...owner: [] | [owner: Pick<User, 'id'>]): Promise<boolean> {
    // An owner that is `undefined`, such as a visitor, must not mean "any user".
    const userId = owner.length === 0 ? undefined : idOfUser(owner[0], 'revoke()');
    if (typeof id !== 'string' || idOfToken(id) !== undefined)
      throw new BelfryError('BELFRY_INVALID_ARGUMENT', 'revoke() needs the "id" that issue() or list() has returned.');
    return isTokenId(id) && this.#table.delete(id, userId);
  }

  /** A bearer token in another format, such as a JWT, is left to the next authenticator. */
  authenticate(request: HttpRequest): User | undefined | Promise<User | undefined> {
    const { authorization } = request.headers;
    const token = authorization === undefined ? undefined : BEARER.exec(authorization)?.[1];
    return token?.startsWith(TOKEN_PREFIX) ? this.#verify(token, request) : undefined;
  }

  get #services(): ServiceManager {
    if (this.#connected !== undefined) return this.#connected;
    throw new BelfryError(
      'BELFRY_INVALID_AUTHENTICATOR',
      `This ${this.constructor.name} was not created by the application.`,
      {
        hint: 'List the class itself in auth.authenticators, and inject it where you need it.',
      },
    );
  }

  get #table(): TokenTable {
    return this.#services.get(TokenTable);
  }

  async #verify(token: string, request: HttpRequest): Promise<User> {
    const id = idOfToken(token);
    const stored = id === undefined ? undefined : await this.#table.find(id);
    if (stored === undefined || !matchesHash(token, stored.hash)) throw invalidToken();
    if (isExpired(stored)) throw new HttpError(401, 'The access token has expired.');
    const user = checkedUser(await this.#services.get(UserProvider).findById(stored.userId), 'UserProvider.findById()');
    if (user === undefined) throw invalidToken();
    tokenGrants.set(request, { id: stored.id, resources: stored.resources });
    await this.#noteUse(stored);
    return user;
  }

  /** A database that cannot be written must not fail a request that only reads. */
  async #noteUse({ id, lastUsedAt = 0 }: StoredToken): Promise<void> {
    if (Date.now() - lastUsedAt < LAST_USE_INTERVAL_MS) return;
    try {
      await this.#table.noteUse(id, Date.now());
    } catch (error) {
      this.#services.get(Logger).warn('The last use of an access token could not be stored.', { id, error });
    }
  }
}

function isExpired({ expiresAt }: StoredToken): boolean {
  return expiresAt !== undefined && expiresAt <= Date.now();
}

function describe({ id, name, resources, createdAt, expiresAt, lastUsedAt }: StoredToken): AccessToken {
  const dateOf = (time: number | undefined): Date | undefined => (time === undefined ? undefined : new Date(time));
  return {
    id,
    name,
    resources,
    createdAt: new Date(createdAt),
    expiresAt: dateOf(expiresAt),
    lastUsedAt: dateOf(lastUsedAt),
  };
}

function invalidToken(): HttpError {
  return new HttpError(401, 'The access token is not valid.');
}
