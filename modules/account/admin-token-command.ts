import { type Command, injectable } from 'belfry';
import { AccessTokens } from 'belfry/auth';
import { Registration } from './credentials.ts';
import { Users } from './services/users.ts';

const LIFE_MS = 90 * 24 * 60 * 60 * 1000;

/** Prints a new API token for an admin. With `--revoke`, it revokes all of that admin's tokens instead. */
@injectable()
export class AdminTokenCommand implements Command {
  constructor(
    private readonly users: Users,
    private readonly tokens: AccessTokens,
  ) {}

  async run({ args, options }: Parameters<Command['run']>[0]): Promise<number> {
    const { data: email } = Registration.shape.email.safeParse(args[0]);
    const user = email === undefined ? undefined : await this.users.findByEmail(email);
    if (!user?.roles.includes('admin')) {
      console.error(`${args[0]} is not an admin. Create one with admin:create.`);
      return 1;
    }
    if (options.revoke) {
      for (const { id } of await this.tokens.list(user)) await this.tokens.revoke(id);
      console.log(`${user.email} now has no tokens.`);
    } else {
      const { token } = await this.tokens.issue(user, { name: 'admin:token', expiresInMs: LIFE_MS });
      console.log(token);
    }
    return 0;
  }
}
