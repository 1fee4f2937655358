import { EventManagerAware, injectable, type MethodEvents, withEvents } from 'belfry';
import { Passwords, type UserProvider } from 'belfry/auth';
import { Database } from 'belfry/db';
import type { Generated } from 'kysely';

export type Role = 'user' | 'admin';

/** It has no password hash, so it is safe in a template, an event or a log. */
export interface User {
  id: number;
  email: string;
  roles: Role[];
}

interface NewUser {
  email: string;
  passwordHash: string;
  role: Role;
}

declare module 'belfry/db' {
  interface Tables {
    users: NewUser & { id: Generated<number> };
  }
}

/** The table of users. An email must have passed a schema of `credentials.ts`, which gives it its one spelling. */
@injectable()
export class Users
  extends EventManagerAware<MethodEvents<'register', [NewUser], User | undefined>>
  implements UserProvider
{
  constructor(
    private readonly db: Database,
    private readonly passwords: Passwords,
  ) {
    super();
  }

  /**
   * Gives `undefined` if the email has an account. The unique index decides that, so it holds for two requests at once.
   * Listeners of `register.pre` and `register.post` see the arguments, which is why the password arrives hashed.
   */
  @withEvents()
  async register(user: NewUser): Promise<User | undefined> {
    const row = await this.db
      .insertInto('users')
      .values(user)
      .onConflict((conflict) => conflict.column('email').doNothing())
      .returningAll()
      .executeTakeFirst();
    return row && toUser(row);
  }

  async findById(id: number): Promise<User | undefined> {
    const row = await this.db.selectFrom('users').selectAll().where('id', '=', id).executeTakeFirst();
    return row && toUser(row);
  }

  /** An unknown email takes as long as a wrong password, and gives the same. */
  async authenticate(email: string, password: string): Promise<User | undefined> {
    const row = await this.db.selectFrom('users').selectAll().where('email', '=', email).executeTakeFirst();
    const isRight = await this.passwords.verify(password, row?.passwordHash);
    if (!row || !isRight) return undefined;
    if (this.passwords.needsRehash(row.passwordHash)) {
      const passwordHash = await this.passwords.hash(password);
      await this.db.updateTable('users').set({ passwordHash }).where('id', '=', row.id).execute();
    }
    return toUser(row);
  }
}

function toUser({ id, email, role }: NewUser & { id: number }): User {
  return { id, email, roles: [role] };
}
