import { randomUUID } from 'node:crypto';
import { HttpError, inject, injectable } from 'belfry';
import { Translator } from 'belfry/i18n';
import { SessionContainer } from 'belfry/session';
import { Products } from '../../catalogue/services/products.ts';
import type { OrderLine } from '../order.ts';

export const MAX_QUANTITY = 99;
const MAX_LINES = 50;

/** Quantities by product id. Each product has its own session key, so two concurrent additions keep both products. */
type Quantities = Record<string, number>;

interface CheckoutState {
  cartId: string;
  lastOrderId: number;
}

/** The visitor's cart. It stores only quantities, so names and prices always come from the catalogue. */
@injectable()
export class Cart {
  constructor(
    @inject('session.cart') private readonly quantities: SessionContainer<Quantities>,
    @inject('session.checkout') private readonly checkout: SessionContainer<CheckoutState>,
    private readonly products: Products,
    private readonly translator: Translator,
  ) {}

  /** Returns the cart's lines. Products that were deleted from the catalogue are removed from the cart. */
  async lines(): Promise<OrderLine[]> {
    const quantities = await this.quantities.all();
    const ids = Object.keys(quantities).map(Number);
    const products = await this.products.findAll(ids);
    for (const id of ids) if (!products.some((product) => product.id === id)) await this.set(id, 0);
    return products.map(({ id, name, priceCents }) => ({ productId: id, name, priceCents, quantity: quantities[id]! }));
  }

  async count(): Promise<number> {
    let count = 0;
    for (const quantity of Object.values(await this.quantities.all())) count += quantity ?? 0;
    return count;
  }

  async add(productId: number, quantity: number): Promise<void> {
    const earlier = (await this.quantities.get(String(productId))) ?? 0;
    await this.set(productId, Math.min(earlier + quantity, MAX_QUANTITY));
  }

  /** A quantity of 0 removes the product. */
  async set(productId: number, quantity: number): Promise<void> {
    const key = String(productId);
    const others = Object.keys(await this.quantities.all()).filter((each) => each !== key);
    if (others.length >= MAX_LINES && quantity > 0) {
      throw new HttpError(422, this.translator.t('orders.cart.full', { max: MAX_LINES }));
    }
    if (quantity > 0) await this.quantities.set(key, quantity);
    else await this.quantities.delete(key);
    await this.checkout.delete('cartId');
  }

  /** Identifies the cart's current contents. The id changes whenever the cart changes. */
  async id(): Promise<string> {
    const known = await this.checkout.get('cartId');
    if (known) return known;
    const id = randomUUID();
    await this.checkout.set('cartId', id);
    return id;
  }

  async markAsOrdered(orderId: number): Promise<void> {
    await this.quantities.clear();
    await this.checkout.delete('cartId');
    await this.checkout.set('lastOrderId', orderId);
  }

  lastOrderId(): Promise<number | undefined> {
    return this.checkout.get('lastOrderId');
  }
}
