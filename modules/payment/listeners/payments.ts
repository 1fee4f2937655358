import { type BaseEvent, inject, injectable, listen, type MvcEvent, ViewModel } from 'belfry';
import { Database } from 'belfry/db';
import { CheckoutController } from '../../orders/controllers/checkout-controller.ts';
import type { OrderPlaced } from '../../orders/order.ts';
import { PAYMENT_PROVIDER, type PaymentProvider } from '../services/payment-provider.ts';

declare module 'belfry/db' {
  interface Tables {
    payments: { orderId: number; chargeId: string };
  }
}

@injectable()
export class Payments {
  constructor(
    private readonly db: Database,
    @inject(PAYMENT_PROVIDER) private readonly provider: PaymentProvider,
  ) {}

  /** Adds the payment methods to the checkout form. */
  @listen('dispatch', { target: CheckoutController, name: 'payment.offer', after: 'belfry.create-view-model' })
  offer({ result }: MvcEvent): void {
    if (!(result instanceof ViewModel)) return;
    const { notice, methods } = this.provider;
    const variables = { notice, methods, form: result.variables.form };
    result.addChild(new ViewModel(variables, { template: 'payment/methods' }), 'payment');
  }

  @listen('order.placed', { name: 'payment.charge', after: 'stock.reserve' })
  async charge({ params: { order, paymentMethod } }: BaseEvent<unknown, OrderPlaced>): Promise<void> {
    const chargeId = await this.provider.charge({
      amountCents: order.totalCents,
      method: paymentMethod ?? Object.keys(this.provider.methods)[0]!,
      description: `Order ${order.id}`,
    });
    // The provider is outside the database transaction, so a rollback must refund the charge explicitly.
    this.db.afterRollback(() => this.#refund(chargeId));
    await this.db.insertInto('payments').values({ orderId: order.id, chargeId }).execute();
  }

  /** If the refund fails, the error goes to `runtime.error`. That error is then the only record of the charge. */
  async #refund(chargeId: string): Promise<void> {
    try {
      await this.provider.refund(chargeId);
    } catch (cause) {
      throw new Error(`The charge ${chargeId} has no order, and must be refunded by hand.`, { cause });
    }
  }
}
