import { injectable, listen, type MvcEvent, ViewModel } from 'belfry';
import { AccountController } from '../../account/controllers/account-controller.ts';
import { CurrentUser } from '../../account/services/current-user.ts';
import { Orders } from '../services/orders.ts';

/** Adds the user's orders to the account page. The account module does not depend on this module. */
@injectable()
export class OrderHistory {
  constructor(
    private readonly orders: Orders,
    private readonly user: CurrentUser,
  ) {}

  @listen('dispatch', { target: AccountController, name: 'orders.history', after: 'belfry.create-view-model' })
  async show({ result }: MvcEvent): Promise<void> {
    if (!(result instanceof ViewModel)) return;
    const orders = await this.orders.list(await this.user.get());
    result.addChild(new ViewModel({ orders }, { template: 'orders/history' }), 'sections');
  }
}
