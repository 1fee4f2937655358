import type { ConfigShape, MvcEvent, Token } from '../../../index.ts';
import type { Authenticator } from './authenticator.ts';
import type { User } from './user-provider.ts';

type OneOrMany = string | readonly string[];

/** Assigns a resource to a controller and its subclasses, or to some of their actions. */
export interface AccessRule {
  /** A class, or a name from `controllers`. */
  controller: Token;
  /** Actions as routes spell them (`list-all`), or restful handlers (`create`). */
  actions?: readonly string[];
  resource: string;
}

/** Decides whether a user, or a visitor, may do something with a record. Only `true`, or a promise of it, allows. */
export type Policy = (user: User | undefined, record: Readonly<Record<string, unknown>>, e: MvcEvent) => unknown;

export interface AuthConfig {
  /** Classes, service names or objects. They are asked in turn, before the session. */
  authenticators?: readonly (Token<Authenticator> | Authenticator)[];
  /** With `false`, the application has no session and no CSRF check, and needs no secret. The default is `true`. */
  session?: boolean;
  /**
   * The rules for single records by name, for `identity.authorize(name, record)`. A policy may declare the type of its
   * record.
   */
  policies?: Record<string, Policy | CallableFunction>;
  /**
   * Maps each role to the roles whose rights it inherits. `guest` (everybody) and `user` (any logged-in user) are built
   * in.
   */
  roles?: Record<string, OneOrMany>;
  /** Maps each resource to the roles that may use it. One of those roles is enough. `public` is built in. */
  resources?: Record<string, OneOrMany>;
  /** Assigns resources to controllers that do not declare their own. */
  rules?: readonly AccessRule[];
  /** Refuses every action that has no resource, except the login page. The default is `false`. */
  denyByDefault?: boolean;
  /**
   * The route that visitors are redirected to. The default is `login`. If that route does not exist, or this is `null`,
   * they get a 401.
   */
  loginRoute?: string | null;
}

const roleNames: ConfigShape = (value) =>
  typeof value === 'string' || (Array.isArray(value) ? ['string'] : 'a role, or a list of roles');

export const AUTH_SHAPE: ConfigShape = {
  authenticators: [
    (value) =>
      ['function', 'string', 'symbol', 'object'].includes(typeof value) || "a class, a service's name or an object",
  ],
  session: 'boolean',
  policies: { '*': 'function' },
  roles: { '*': roleNames },
  resources: { '*': roleNames },
  rules: [
    {
      controller: (value) => typeof value === 'function' || typeof value === 'string' || 'a class or a name',
      actions: ['string'],
      resource: 'string',
    },
  ],
  denyByDefault: 'boolean',
  loginRoute: 'string',
};
