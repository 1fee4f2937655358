import { BelfryError } from '../../../errors/index.ts';
import type { Kernel } from '../../kernel.ts';
import { routeOrigin } from '../register-services.ts';

export function deadMethodRoutes(kernel: Kernel): BelfryError[] {
  return Array.from(kernel.router.deadMethodRoutes(), ([parent, children]) => {
    const names = children.map((name) => `"${name}"`).join(' and ');
    return new BelfryError(
      'BELFRY_DEAD_METHOD_ROUTE',
      `The route "${parent}" in ${routeOrigin(kernel, parent)} has "mayTerminate", so it takes the requests that are meant for ${names}, and those of other methods too.`,
      {
        hint: 'Remove "mayTerminate". If the path should also answer GET, add a method route for GET beside the others.',
      },
    );
  });
}
