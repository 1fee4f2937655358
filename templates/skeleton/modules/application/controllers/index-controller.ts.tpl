import { AbstractActionController, type MvcEvent } from 'belfry';

export class IndexController extends AbstractActionController {
  /** Returns the variables for view/application/index/index.eta. */
  indexAction(e: MvcEvent): { hasDevtools: boolean } {
    return { hasDevtools: e.application.development };
  }
}
