import { describeValue, editDistance } from '../../errors/index.ts';
import { actionNames, type ApplicationParts, type MvcEvent } from '../../mvc/internal.ts';
import { nearRoutes } from './near-routes.ts';
import type { NotFoundReference } from './references.ts';

const MAX_CANDIDATES = 6;

/** Explains the 404 of a request for which there is no route, controller or action. */
export function explainNotFound({ router, controllers }: ApplicationParts, e: MvcEvent): NotFoundReference {
  const { controller, action } = e.routeMatch?.params ?? {};
  if (e.error === 'error-router-no-match') {
    const candidates = nearRoutes(e.request.path, router.describe())
      .slice(0, MAX_CANDIDATES)
      .map(({ route, reason }) => ({
        text: `${route.methods?.join(', ') ?? ''} ${route.pattern}`.trim(),
        detail: route.name,
        reason,
      }));
    return { problem: 'No route matches this path.', kind: 'routes', candidates };
  }
  if (e.error === 'error-action-not-found' && e.controller !== undefined) {
    const problem = `${e.controller.constructor.name} has no action ${describeValue(action)}.`;
    return { problem, kind: 'actions', candidates: nearestNames(action, actionNames(e.controller)) };
  }
  const problem =
    e.error === 'error-controller-invalid'
      ? `The controller ${describeValue(controller)} does not extend AbstractController.`
      : `No controller has the name ${describeValue(controller)}.`;
  return { problem, kind: 'controllers', candidates: nearestNames(controller, controllers.names) };
}

function nearestNames(given: unknown, names: readonly string[]): NotFoundReference['candidates'] {
  const text = typeof given === 'string' ? given.slice(0, 100).toLowerCase() : '';
  return names
    .toSorted((a, b) => editDistance(text, a.toLowerCase()) - editDistance(text, b.toLowerCase()))
    .slice(0, MAX_CANDIDATES)
    .map((name) => ({ text: name }));
}
