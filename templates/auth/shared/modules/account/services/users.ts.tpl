import { Application, type EventManager, type HttpRequest, injectable } from 'belfry';
import { Passwords, type User, type UserProvider } from 'belfry/auth';
import { Database, isUniqueViolation } from 'belfry/db';
import { type RateLimit, RateLimiter } from 'belfry/security';
import type { Generated } from 'kysely';

declare module 'belfry/db' {
  interface Tables {
    users: {
      id: Generated<number>;
      email: string;
      passwordHash: string;
      resetTokenHash: string | null;
      /** In milliseconds since 1970. */
      resetExpiresAt: number | null;
    };
  }
}

declare module 'belfry/auth' {
  interface User {
    readonly email: string;
  }
}

const WRONG_PASSWORDS: RateLimit = { name: 'wrong-passwords', max: 8, windowMs: 15 * 60_000 };

/** The accounts. Each `email` must come from a schema in schemas.ts, which normalises it. */
@injectable()
export class Users implements UserProvider {
  readonly #events: EventManager;

  constructor(
    private readonly db: Database,
    private readonly passwords: Passwords,
    private readonly limiter: RateLimiter,
    application: Application,
  ) {
    this.#events = application.events;
  }

  async findById(id: User['id']): Promise<User | undefined> {
    const row = await this.db.selectFrom('users').selectAll().where('id', '=', Number(id)).executeTakeFirst();
    return row && toUser(row);
  }

  /** Returns `undefined` if the address has an account already. */
  async register(email: string, password: string): Promise<User | undefined> {
    const passwordHash = await this.passwords.hash(password);
    try {
      return await this.db.transaction().execute(async () => {
        await this.db.insertInto('users').values({ email, passwordHash }).execute();
        const row = await this.#withEmail(email).executeTakeFirstOrThrow();
        await this.#events.trigger('account.registered', this, { userId: row.id, email });
        return toUser(row);
      });
    } catch (error) {
      if (isUniqueViolation(error)) return undefined;
      throw error;
    }
  }

  /** An unknown address takes as long as a wrong password, and has the same result. Too many attempts throw a 429. */
  async authenticate(email: string, password: string, client: HttpRequest): Promise<User | undefined> {
    // The count is for one client and one address, so that a stranger cannot lock the owner out.
    await this.limiter.consume(WRONG_PASSWORDS, [client, email]);
    const row = await this.#withEmail(email).executeTakeFirst();
    if (!(await this.passwords.verify(password, row?.passwordHash)) || !row) return undefined;
    await this.limiter.clear(WRONG_PASSWORDS, [client, email]);
    return toUser(row);
  }

  /** A reset link that is still open stops working. */
  async changePassword(user: User, password: string): Promise<void> {
    const passwordHash = await this.passwords.hash(password);
    await this.db
      .updateTable('users')
      .set({ passwordHash, resetTokenHash: null })
      .where('id', '=', Number(user.id))
      .execute();
  }

  #withEmail(email: string) {
    return this.db.selectFrom('users').selectAll().where('email', '=', email);
  }
}

/** Leaves out the hashes, so that a user is safe to pass to a template or a log. */
export function toUser({ id, email }: { id: number; email: string }): User {
  return { id, email, roles: [] };
}
