import { type Command, type CommandInput, injectable } from 'belfry';
import { Passwords } from 'belfry/auth';
import { Registration } from './credentials.ts';
import { readPassword } from './read-password.ts';
import { Users } from './services/users.ts';

/**
 * Creates an admin. It never promotes an existing account: addresses are not verified, so a stranger may have
 * registered this address and still be logged in.
 */
@injectable()
export class CreateAdminCommand implements Command {
  constructor(
    private readonly users: Users,
    private readonly passwords: Passwords,
  ) {}

  async run({ args, signal }: CommandInput): Promise<number> {
    const { data, error } = Registration.safeParse({ email: args[0], password: await readPassword(signal) });
    if (error) {
      for (const { path, message } of error.issues) console.error(`${path.join('.')}: ${message}`);
      return 1;
    }
    const passwordHash = await this.passwords.hash(data.password);
    if (!(await this.users.register({ email: data.email, passwordHash, role: 'admin' }))) {
      console.error(`${data.email} already has an account. Choose another address.`);
      return 1;
    }
    console.log(`${data.email} can now log in as an admin.`);
    return 0;
  }
}
