import { randomUUID } from 'node:crypto';
import { injectable, Logger } from 'belfry';
import { type Charge, PaymentDeclined, type PaymentProvider } from './payment-provider.ts';

/** A demonstration: it moves no money, and only logs what a real provider would do. */
@injectable()
export class DemoProvider implements PaymentProvider {
  readonly notice = 'This is a demonstration payment provider. No money is taken, and no card is asked for.';
  readonly methods = { accepted: 'Demo card that is accepted', declined: 'Demo card that is declined' };

  constructor(private readonly logger: Logger) {}

  async charge({ amountCents, method, description }: Charge): Promise<string> {
    if (method !== 'accepted') throw new PaymentDeclined();
    const chargeId = `demo-${randomUUID()}`;
    this.logger.info('Demonstration charge', { chargeId, amountCents, description });
    return chargeId;
  }

  async refund(chargeId: string): Promise<void> {
    this.logger.info('Demonstration refund', { chargeId });
  }
}
