import { randomUUID } from 'node:crypto';
import { injectable, Logger } from 'belfry';
import { Translator } from 'belfry/i18n';
import { type Charge, PaymentDeclined, type PaymentProvider } from './payment-provider.ts';

/** A demonstration: it moves no money, and only logs what a real provider would do. */
@injectable()
export class DemoProvider implements PaymentProvider {
  constructor(
    private readonly logger: Logger,
    private readonly translator: Translator,
  ) {}

  get notice(): string {
    return this.translator.t('payment.demo.notice');
  }

  get methods(): Record<string, string> {
    return {
      accepted: this.translator.t('payment.demo.accepted'),
      declined: this.translator.t('payment.demo.declined'),
    };
  }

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
