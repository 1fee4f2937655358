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
   * Being queued, it is only noted in the order's transaction, and runs after the commit. If it fails it is tried again,
   * and the order stands. A job can run twice, so the mail takes the job's id.
   */
  @listen('order.placed', { name: 'confirmation.send', after: 'payment.charge', queued: true })
  async send({ id, params: { order, email } }: QueuedEvent<OrderPlaced>): Promise<void> {
    const text = await this.view.render('confirmation/mail', order);
    await this.mailer.send({ id, to: email, subject: `Your order ${order.id} at Belfry Bells`, text });
  }
}
