import { HttpError, injectable } from 'belfry';
import { Identity } from 'belfry/auth';
import type { User } from './users.ts';

/** For code behind a guard, where somebody is always logged in. */
@injectable()
export class CurrentUser {
  constructor(private readonly identity: Identity) {}

  async get(): Promise<User> {
    const user = await this.identity.user();
    if (!user) throw new HttpError(401);
    // Identity has it from Users.findById.
    return user as User;
  }
}
