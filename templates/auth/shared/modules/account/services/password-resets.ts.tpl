import { createHash, randomBytes } from 'node:crypto';
import { Application, type EventManager, injectable } from 'belfry';
import { Passwords, type User } from 'belfry/auth';
import { Database } from 'belfry/db';
import { type RateLimit, RateLimiter } from 'belfry/security';
import { toUser } from './users.ts';

const HOUR = 3_600_000;
const MAILS: RateLimit = { name: 'reset-mails', max: 5, windowMs: HOUR };

/** The tokens in reset links. A user has at most one, which works once and for an hour. Only its hash is stored. */
@injectable()
export class PasswordResets {
  readonly #events: EventManager;

  constructor(
    private readonly db: Database,
    private readonly passwords: Passwords,
    private readonly limiter: RateLimiter,
    application: Application,
  ) {
    this.#events = application.events;
  }

  /** Does the same for every address, so that neither the answer nor its timing tells who has an account. */
  async request(email: string): Promise<void> {
    await this.limiter.consume(MAILS, email);
    // In a transaction, the job for the mail is stored in the database, and survives a crash.
    await this.db.transaction().execute(() => this.#events.trigger('account.reset-requested', this, { email }));
  }

  /** Returns `undefined` if the address has no account. */
  async createToken(email: string): Promise<string | undefined> {
    const token = randomBytes(32).toString('hex');
    const { numUpdatedRows } = await this.db
      .updateTable('users')
      .set({ resetTokenHash: hashOf(token), resetExpiresAt: Date.now() + HOUR })
      .where('email', '=', email)
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0 ? token : undefined;
  }

  async findUser(token: string): Promise<User | undefined> {
    const row = await this.db
      .selectFrom('users')
      .selectAll()
      .where('resetTokenHash', '=', hashOf(token))
      .where('resetExpiresAt', '>', Date.now())
      .executeTakeFirst();
    return row && toUser(row);
  }

  /** One statement sets the password and uses the token up, so only one of several requests gets the user. */
  async complete(token: string, password: string): Promise<User | undefined> {
    const user = await this.findUser(token);
    if (!user) return undefined;
    const { numUpdatedRows } = await this.db
      .updateTable('users')
      .set({ passwordHash: await this.passwords.hash(password), resetTokenHash: null })
      .where('resetTokenHash', '=', hashOf(token))
      .executeTakeFirstOrThrow();
    return numUpdatedRows > 0 ? user : undefined;
  }
}

function hashOf(token: string): string {
  return createHash('sha256').update(token).digest('hex');
}
