import { BelfryError } from '../../../index.ts';

/**
 * A user who can log in. An application can add its own properties:
 *
 * @example
 * declare module 'belfry/auth' {
 *   interface User { readonly email: string }
 * }
 */
export interface User {
  readonly id: string | number;
  /** Every user also has the roles `user` and `guest`. A role that is not in the configuration grants nothing. */
  readonly roles: readonly string[];
}

/**
 * Looks up the application's users. Provide a service under this token. The session holds only the user's id, and the
 * provider is called once in each request that needs the user. A changed role or a deleted user therefore takes effect
 * at once.
 */
export abstract class UserProvider {
  /** Returns the user, or `undefined` or `null` if the user does not exist or may no longer log in. */
  abstract findById(id: User['id']): User | null | undefined | Promise<User | null | undefined>;
}

/** Returns the id of a user that was passed to `caller`, or throws. */
export function idOfUser(user: Pick<User, 'id'>, caller: string): User['id'] {
  const id = (user as Partial<User> | null | undefined)?.id;
  if (isId(id)) return id;
  throw new BelfryError('BELFRY_INVALID_USER', `${caller} needs a user whose "id" is a string or a number.`);
}

/** Checks what `source` has returned as a user. `null` counts as `undefined`. */
export function checkedUser(user: User | null | undefined, source: string): User | undefined {
  if (user == null) return undefined;
  if (isId(user.id) && Array.isArray(user.roles)) return user;
  throw new BelfryError('BELFRY_INVALID_USER', `${source} gave something that is no user.`, {
    hint: 'Give an object with an "id" and a list of "roles", or undefined.',
  });
}

function isId(id: unknown): id is User['id'] {
  return (typeof id === 'string' && id !== '') || Number.isFinite(id);
}
