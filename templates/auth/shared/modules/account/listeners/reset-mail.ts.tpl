import { injectable, listen } from 'belfry';
import { Mailer } from 'belfry/mail';
import type { QueuedEvent } from 'belfry/queue';
import { PasswordResets } from '../services/password-resets.ts';

@injectable()
export class ResetMail {
  constructor(
    private readonly resets: PasswordResets,
    private readonly mailer: Mailer,
  ) {}

  /** The token is created here, so that no stored job holds it. A retry sends a new one. */
  @listen('account.reset-requested', { name: 'account.reset-mail', queued: true })
  async send({ params: { email } }: QueuedEvent<{ email: string }>): Promise<void> {
    const token = await this.resets.createToken(email);
    if (token === undefined) return;
    await this.mailer.send({
      to: email,
      subject: 'Reset your password',
      template: 'account/mail/reset',
      variables: { token },
    });
  }
}
