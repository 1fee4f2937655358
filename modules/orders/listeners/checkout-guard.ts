import { type HttpResponse, injectable, type MvcEvent } from 'belfry';
import { Cart } from '../services/cart.ts';

/** Redirects away from the checkout if the cart is empty. The action runs only if a guard returns `true`. */
@injectable()
export class CheckoutGuard {
  constructor(private readonly cart: Cart) {}

  async check(e: MvcEvent): Promise<true | HttpResponse> {
    if ((await this.cart.lines()).length > 0) return true;
    // After a double click the browser shows the second response, so that one also redirects to the order.
    const id = e.request.method === 'POST' ? await this.cart.lastOrderId() : undefined;
    return id === undefined ? e.redirect('cart') : e.redirect('order', { id });
  }
}
