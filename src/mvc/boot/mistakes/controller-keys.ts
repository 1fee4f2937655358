import { describeSource } from '../../../config/index.ts';
import { BelfryError } from '../../../errors/index.ts';
import type { Class } from '../../../events/internal.ts';
import type { ServiceManager, Token } from '../../../services/index.ts';
import type { Config } from '../../model/app-config.ts';
import type { LoadedConfig } from '../../model/loaded-config.ts';

/**
 * Finds each `controllers` key that two modules map to unrelated classes. Replacing a controller with a subclass, or
 * from the application's own configuration, is not a mistake.
 */
export function sharedControllerKeys(
  { sources }: LoadedConfig,
  keys: readonly string[],
  services: ServiceManager,
): BelfryError[] {
  return keys.flatMap((key) => {
    const claims = sources.flatMap((source) => {
      const controllers = (source.config as Config).controllers ?? {};
      const token = Object.hasOwn(controllers, key) ? controllers[key] : undefined;
      return token === undefined ? [] : [{ source, classes: classesOf(token, services) }];
    });
    if (claims.at(-1)?.source.module === undefined) return [];
    return claims.slice(1).flatMap((later, index) => {
      const earlier = claims[index]!;
      const [replaced, replacement] = [earlier.classes[0], later.classes[0]];
      if (replaced === undefined || replacement === undefined) return [];
      if (later.classes.some((each) => each === replaced || each.prototype instanceof replaced)) return [];
      return new BelfryError(
        'BELFRY_DUPLICATE_CONTROLLER_KEY',
        `The key "${key}" under "controllers" is ${replaced.name} in ${describeSource(earlier.source)}, but ${replacement.name} in ${describeSource(later.source)}, so the routes of both lead to ${replacement.name}.`,
        {
          hint: `Rename one key, or name the classes in the routes. To replace ${replaced.name}, extend it, or set the key in the application's own configuration.`,
        },
      );
    });
  });
}

/** Returns the token's class and the class that is provided for it, if they are known without building the service. */
function classesOf(token: Token | null, services: ServiceManager): Class[] {
  const provided = token === null ? undefined : services.providers.find(token);
  return [token, provided?.useClass, provided?.token].filter((each): each is Class => typeof each === 'function');
}
