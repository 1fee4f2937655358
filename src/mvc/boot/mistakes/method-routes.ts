import { BelfryError } from '../../../errors/index.ts';
import type { Router } from '../../../router/index.ts';
import { type LoadedConfig, routeOrigin } from '../../model/loaded-config.ts';

export function deadMethodRoutes(loaded: LoadedConfig, router: Router): BelfryError[] {
  return Array.from(router.deadMethodRoutes(), ([parent, children]) => {
    const names = children.map((name) => `"${name}"`).join(' and ');
    return new BelfryError(
      'BELFRY_DEAD_METHOD_ROUTE',
      `The route "${parent}" in ${routeOrigin(loaded, parent)} has "mayTerminate", so it takes the requests that are meant for ${names}, and those of other methods too.`,
      {
        hint: 'Remove "mayTerminate". If the path should also answer GET, add a method route for GET beside the others.',
      },
    );
  });
}
