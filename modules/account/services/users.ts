import { EventManagerAware, injectable, type MethodEvents, withEvents } from 'belfry';
import { Passwords, type UserProvider } from 'belfry/auth';
import { Database } from 'belfry/db';
import type { Generated } from 'kysely';

export type Role = 'user' | 'admin';

/** A user without the password hash, so it is safe to pass to a template, an event or a log. */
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

/**
 * The table of users. Callers must first validate an email with a schema from `credentials.ts`, which normalises it.
 */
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
   * Returns `undefined` if the email already has an account. A unique index checks that, so it is safe for concurrent
   * requests. The caller hashes the password, because listeners of `register.pre` and `register.post` see the
   * arguments.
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

  async findByEmail(email: string): Promise<User | undefined> {
    const row = await this.db.selectFrom('users').selectAll().where('email', '=', email).executeTakeFirst();
    return row && toUser(row);
  }

  /** An unknown email takes as long as a wrong password, and has the same result. */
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
