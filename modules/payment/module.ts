import { join } from 'node:path';
import type { Config, Module } from 'belfry';
import { DemoProvider } from './services/demo-provider.ts';
import { migrations } from './migrations.ts';
import { PAYMENT_PROVIDER } from './services/payment-provider.ts';
import { Payments } from './listeners/payments.ts';

/** Charges for an order once its stock is reserved. */
export default class PaymentModule implements Module {
  readonly name = 'payment';
  readonly dependencies = ['belfry/db', 'orders'];

  getConfig(): Config {
    return {
      serviceManager: { providers: [{ token: PAYMENT_PROVIDER, useClass: DemoProvider }] },
      listeners: [Payments],
      db: { migrations: { payment: migrations } },
      i18n: { paths: [join(import.meta.dirname, 'locales')] },
      viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
    };
  }
}
