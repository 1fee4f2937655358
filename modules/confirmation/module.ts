import { join } from 'node:path';
import type { Config, Module } from 'belfry';
import { Confirmation } from './listeners/confirmation.ts';

/** Mails the customer once an order is paid and committed. */
export default class ConfirmationModule implements Module {
  readonly name = 'confirmation';
  readonly dependencies = ['belfry/mail', 'belfry/queue', 'orders'];

  getConfig(): Config {
    return {
      listeners: [Confirmation],
      i18n: { paths: [join(import.meta.dirname, 'locales')] },
      viewManager: { templatePathStack: [join(import.meta.dirname, 'view')] },
    };
  }
}
