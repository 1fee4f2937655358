import { Application, type BaseEvent, HttpError, injectable, listen } from 'belfry';
import { Database } from 'belfry/db';
import { Translator } from 'belfry/i18n';
import type { OrderPlaced } from '../../orders/order.ts';

@injectable()
export class Stock {
  constructor(
    private readonly db: Database,
    private readonly application: Application,
    private readonly translator: Translator,
  ) {}

  /** These queries run in the order's transaction, so a later failure restores the stock. */
  @listen('order.placed', { name: 'stock.reserve' })
  async reserve({ params: { order } }: BaseEvent<unknown, OrderPlaced>): Promise<void> {
    // All orders lock their products in the same sequence, so that two of them cannot deadlock.
    for (const { productId, name, quantity } of order.lines.toSorted((a, b) => a.productId - b.productId)) {
      // One statement checks and subtracts the stock, so no other order can run between the two.
      const product = await this.db
        .updateTable('products')
        .set((row) => ({ stock: row('stock', '-', quantity) }))
        .where('id', '=', productId)
        .where('stock', '>=', quantity)
        .returning('stock')
        .executeTakeFirst();
      if (product === undefined) {
        throw new HttpError(409, this.translator.t('stock.notEnough', { name }));
      }
      // Browsers are told only after the commit.
      await this.application.events.trigger('product.stockChanged', this, { productId, stock: product.stock });
    }
  }
}
