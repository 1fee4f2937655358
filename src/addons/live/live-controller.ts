import { AbstractActionController, type HttpResponse, type MvcEvent } from '../../index.ts';
import { Live } from './live.ts';

/** Serves `GET /_live`. */
export class LiveController extends AbstractActionController {
  /** Each channel has its own guard, so `auth.denyByDefault` must not close the route. */
  getResourceId(): string {
    return 'public';
  }

  indexAction(e: MvcEvent): Promise<HttpResponse> {
    return e.services.get(Live).subscribe(e);
  }
}
