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
