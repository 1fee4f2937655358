import { HttpError, injectable } from 'belfry';
import { Identity } from 'belfry/auth';
import type { User } from './users.ts';

/** The logged-in user. Use it only in code behind a guard, where somebody is always logged in. */
@injectable()
export class CurrentUser {
  constructor(private readonly identity: Identity) {}

  async get(): Promise<User> {
    const user = await this.identity.user();
    if (!user) throw new HttpError(401);
    // Identity loads the user with Users.findById, so the cast is safe.
    return user as User;
  }
}
