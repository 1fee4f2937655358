import { join } from 'node:path';
import type { Config, Module } from 'belfry';
import { Stock } from './listeners/stock.ts';

/** Subtracts the ordered quantities from the stock. */
export default class StockModule implements Module {
  readonly name = 'stock';
  readonly dependencies = ['belfry/db', 'catalogue', 'orders'];

  getConfig(): Config {
    return {
      i18n: { paths: [join(import.meta.dirname, 'locales')] },
      listeners: [Stock],
    };
  }
}
