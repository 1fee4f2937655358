import { AbstractActionController } from 'belfry';

export class HomeController extends AbstractActionController {
  getResourceId(): string {
    return 'public';
  }

  /** An action that gives nothing renders its template, here `site/home/index`. */
  indexAction(): void {}
}
