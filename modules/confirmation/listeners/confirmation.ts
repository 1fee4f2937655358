import { injectable, listen, View } from 'belfry';
import type { QueuedEvent } from 'belfry/queue';
import { Mailer } from '../../mail/services/mailer.ts';
import type { OrderPlaced } from '../../orders/order.ts';

@injectable()
export class Confirmation {
  constructor(
    private readonly mailer: Mailer,
    private readonly view: View,
  ) {}

  /**
   * This listener is queued: the order's transaction only stores a job, which runs after the commit. If the job fails,
   * it is retried and the order remains. A job can run twice, so the mail uses the job's id.
   */
  @listen('order.placed', { name: 'confirmation.send', after: 'payment.charge', queued: true })
  async send({ id, params: { order, email } }: QueuedEvent<OrderPlaced>): Promise<void> {
    const text = await this.view.render('confirmation/mail', order);
    await this.mailer.send({ id, to: email, subject: `Your order ${order.id} at Belfry Bells`, text });
  }
}
