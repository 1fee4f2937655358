import { AbstractActionController, injectable } from 'belfry';
import { Input } from 'belfry/input';
import { CurrentUser } from '../../account/services/current-user.ts';
import { IdParams } from '../../site/field-schemas.ts';
import { Orders } from '../services/orders.ts';

@injectable()
export class OrderController extends AbstractActionController {
  constructor(
    private readonly orders: Orders,
    private readonly user: CurrentUser,
    private readonly input: Input,
  ) {
    super();
  }

  getResourceId(): string {
    return 'account';
  }

  async showAction() {
    const { id } = await this.input.params(IdParams);
    return { order: await this.orders.get(await this.user.get(), id) };
  }
}
