import { injectable, listen } from 'belfry';
import { Translator } from 'belfry/i18n';
import { Mailer } from 'belfry/mail';
import type { QueuedEvent } from 'belfry/queue';
import type { OrderPlaced } from '../../orders/order.ts';

@injectable()
export class Confirmation {
  constructor(
    private readonly mailer: Mailer,
    private readonly translator: Translator,
  ) {}

  /**
   * This listener is queued: the order's transaction only stores a job, which runs after the commit. If the job fails,
   * it is retried and the order remains. A job can run twice, so the mail uses the job's id. The job has the
   * customer's locale.
   */
  @listen('order.placed', { name: 'confirmation.send', after: 'payment.charge', queued: true })
  async send({ id, params: { order, email } }: QueuedEvent<OrderPlaced>): Promise<void> {
    const subject = this.translator.t('confirmation.subject', { id: order.id });
    await this.mailer.send({ id, to: email, subject, template: 'confirmation/mail', variables: order });
  }
}
