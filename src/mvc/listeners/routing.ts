import { HTTP_METHODS } from '../../conventions/index.ts';
import type { Listener } from '../../events/internal.ts';
import { type HttpRequest, HttpResponse } from '../../http/index.ts';
import type { RouteMatch, Router } from '../../router/index.ts';
import type { ControllerCatalogue } from '../controllers/controller-catalogue.ts';
import { CodedFailure } from '../model/failures.ts';
import { answerOtherMethod } from '../model/http-methods.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

/** Only a route that does not look at the method matches this. */
const NO_METHOD = '?';

/** Priority 10000 on `route`. Refuses an unknown HTTP method before any other listener or action sees it. */
export function refuseUnknownMethod({ request }: MvcEvent): HttpResponse | undefined {
  return (HTTP_METHODS as readonly string[]).includes(request.method)
    ? undefined
    : new HttpResponse({ status: 405, headers: { allow: HTTP_METHODS.join(', ') } });
}

/**
 * Creates `belfry.route`. It is the first listener at priority 1 on `route`, so a listener with the default priority
 * sees the match.
 */
export function routeListener(router: Router, controllers: ControllerCatalogue): Listener<MvcEvent> {
  return function matchRoute(e): HttpResponse | undefined {
    if (e.routeMatch != null) return undefined;
    const { request } = e;
    const match =
      request.method === 'HEAD' ? matchHead(router, request) : router.find(request.method, request.path, request);
    if (match === null) {
      const methods = router.allowedMethods(request.path, request);
      if (methods.length === 0) throw CodedFailure.of('error-router-no-match', 404);
      return answerOtherMethod(request.method, methods);
    }
    if (match.params.action === undefined) controllers.nameDefaultAction(match.params);
    e.routeMatch = match;
    return undefined;
  };
}

/**
 * HEAD uses the route of GET, unless a route names HEAD explicitly. A route that takes any method does not count as
 * naming it.
 */
function matchHead(router: Router, request: HttpRequest): RouteMatch | null {
  const own = router.find('HEAD', request.path, request);
  if (own !== null && own.name !== router.find(NO_METHOD, request.path, request)?.name) return own;
  return router.find('GET', request.path, request) ?? own;
}
