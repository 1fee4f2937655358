import { Application, HttpError, injectable } from 'belfry';
import { Database } from 'belfry/db';
import type { Generated } from 'kysely';
import type { User } from '../../account/services/users.ts';
import { type Order, type OrderLine, totalOf } from '../order.ts';

type OrderRow = Omit<Order, 'lines'>;

declare module 'belfry/db' {
  interface Tables {
    orders: Omit<OrderRow, 'id'> & { id: Generated<number> };
    order_lines: OrderLine & { orderId: number };
  }
}

interface Purchase {
  cartId: string;
  lines: OrderLine[];
  note: string;
  paymentMethod: string | undefined;
}

/** Places and reads orders. Stock, payment and mail are handled by other modules, which listen to `order.placed`. */
@injectable()
export class Orders {
  constructor(
    private readonly db: Database,
    private readonly application: Application,
  ) {}

  /**
   * Stores the order and triggers `order.placed`, in one transaction. If the cart was ordered before, it only returns
   * that order's id.
   */
  place(user: User, { cartId, lines, note, paymentMethod }: Purchase): Promise<number> {
    return this.db.transaction().execute(async () => {
      // If a cart is submitted twice at once, the second request waits here until the first has committed or failed.
      const row = await this.db
        .insertInto('orders')
        .values({ userId: user.id, cartId, totalCents: totalOf(lines), note, placedAt: new Date().toISOString() })
        .onConflict((conflict) => conflict.columns(['userId', 'cartId']).doNothing())
        .returningAll()
        .executeTakeFirst();
      if (!row) return (await this.#of(user).where('cartId', '=', cartId).executeTakeFirstOrThrow()).id;

      await this.db
        .insertInto('order_lines')
        .values(lines.map((line) => ({ ...line, orderId: row.id })))
        .execute();
      const order = { ...row, lines };
      await this.application.events.trigger('order.placed', this, { order, email: user.email, paymentMethod });
      return order.id;
    });
  }

  /** Returns the user's orders, newest first. */
  list(user: User): Promise<OrderRow[]> {
    return this.#of(user).orderBy('id', 'desc').execute();
  }

  async get(user: User, id: number): Promise<Order> {
    const row = await this.#of(user).where('id', '=', id).executeTakeFirst();
    if (!row) throw new HttpError(404, 'You have no such order.');
    const lines = await this.db
      .selectFrom('order_lines')
      .select(['productId', 'name', 'priceCents', 'quantity'])
      .where('orderId', '=', id)
      .orderBy('productId')
      .execute();
    return { ...row, lines };
  }

  /** Every read uses this query, so that nobody can see another user's order. */
  #of(user: User) {
    return this.db.selectFrom('orders').selectAll().where('userId', '=', user.id);
  }
}
