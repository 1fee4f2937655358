import { AbstractActionController, injectable } from 'belfry';
import { Translator } from 'belfry/i18n';
import { Input } from 'belfry/input';
import { Session } from 'belfry/session';
import { z } from 'zod';
import { CurrentUser } from '../../account/services/current-user.ts';
import { longText } from '../../site/field-schemas.ts';
import { formWithRefusal } from '../../site/form-with-refusal.ts';
import { Cart } from '../services/cart.ts';
import { totalOf } from '../order.ts';
import { Orders } from '../services/orders.ts';

const CheckoutForm = z.object({
  /** This field and `totalCents` record what the customer saw. They do not decide the amount that is charged. */
  cartId: z.string().optional(),
  totalCents: z.string().optional(),
  paymentMethod: z.string().max(100).optional(),
  note: longText(500).default(''),
});

@injectable()
export class CheckoutController extends AbstractActionController {
  constructor(
    private readonly cart: Cart,
    private readonly orders: Orders,
    private readonly user: CurrentUser,
    private readonly input: Input,
    private readonly session: Session,
    private readonly translator: Translator,
  ) {
    super();
  }

  getResourceId(): string {
    return 'account';
  }

  async indexAction() {
    const lines = await this.cart.lines();
    const summary = { lines, cartId: await this.cart.id(), totalCents: totalOf(lines) };
    const form = await this.input.form(CheckoutForm);
    if (!form.valid) return { ...summary, form };

    const { cartId, totalCents, note, paymentMethod } = form.data;
    if (cartId !== summary.cartId || totalCents !== String(summary.totalCents)) {
      return { ...summary, form: form.reject('orders.checkout.changed', 409) };
    }

    let id: number;
    try {
      id = await this.orders.place(await this.user.get(), { cartId, lines, note, paymentMethod });
    } catch (error) {
      return { ...summary, form: formWithRefusal(form, error, this.response) };
    }
    await this.cart.markAsOrdered(id);
    await this.session.flash(this.translator.t('orders.checkout.thanks'), 'success');
    return this.redirect('order', { id });
  }
}
