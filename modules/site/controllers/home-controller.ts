import { AbstractActionController } from 'belfry';

export class HomeController extends AbstractActionController {
  getResourceId(): string {
    return 'public';
  }

  /** An action that returns nothing renders its template, here `site/home/index`. */
  indexAction(): void {}
}
