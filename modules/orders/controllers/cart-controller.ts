import { AbstractActionController, injectable } from 'belfry';
import { Translator } from 'belfry/i18n';
import { Input } from 'belfry/input';
import { Session } from 'belfry/session';
import { z } from 'zod';
import { Products } from '../../catalogue/services/products.ts';
import { Id, wholeNumber } from '../../site/field-schemas.ts';
import { Cart, MAX_QUANTITY } from '../services/cart.ts';
import { totalOf } from '../order.ts';

const Addition = z.object({ productId: Id, quantity: wholeNumber(1, MAX_QUANTITY).default(1) });
const Change = z.object({ productId: Id, quantity: wholeNumber(0, MAX_QUANTITY) });

@injectable()
export class CartController extends AbstractActionController {
  constructor(
    private readonly cart: Cart,
    private readonly products: Products,
    private readonly input: Input,
    private readonly session: Session,
    private readonly translator: Translator,
  ) {
    super();
  }

  getResourceId(): string {
    return 'public';
  }

  async indexAction() {
    const lines = await this.cart.lines();
    return { lines, totalCents: totalOf(lines), maxQuantity: MAX_QUANTITY };
  }

  async addAction() {
    const { productId, quantity } = await this.input.body(Addition);
    const product = await this.products.get(productId);
    await this.cart.add(product.id, quantity);
    await this.session.flash(this.translator.t('orders.cart.added', { name: product.name }), 'success');
    return this.redirect('cart');
  }

  async updateAction() {
    const { productId, quantity } = await this.input.body(Change);
    await this.cart.set(productId, quantity);
    return this.redirect('cart');
  }
}
