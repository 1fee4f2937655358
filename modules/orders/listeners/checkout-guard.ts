import { type HttpResponse, injectable, type MvcEvent } from 'belfry';
import { Cart } from '../services/cart.ts';

/** Keeps an empty cart from the checkout. Only `true` from a guard lets the action run. */
@injectable()
export class CheckoutGuard {
  constructor(private readonly cart: Cart) {}

  async check(e: MvcEvent): Promise<true | HttpResponse> {
    if ((await this.cart.lines()).length > 0) return true;
    // After a double click the browser shows the second answer, which should be the order too.
    const id = e.request.method === 'POST' ? await this.cart.lastOrderId() : undefined;
    return id === undefined ? e.redirect('cart') : e.redirect('order', { id });
  }
}
