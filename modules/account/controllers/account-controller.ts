import { AbstractActionController, injectable } from 'belfry';
import { CurrentUser } from '../services/current-user.ts';

@injectable()
export class AccountController extends AbstractActionController {
  constructor(private readonly user: CurrentUser) {
    super();
  }

  getResourceId(): string {
    return 'account';
  }

  /** Other modules add to this page, with child view models under `sections`. */
  async indexAction() {
    return { user: await this.user.get() };
  }
}
