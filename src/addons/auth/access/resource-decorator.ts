import { BelfryError } from '../../../index.ts';
import { operationOf } from './operations.ts';

/** The key of a prototype's marks. The core and other copies of Belfry look for it too. */
const RESOURCES = Symbol.for('belfry.auth.resources');

/**
 * Names the resource of an action or a restful handler, in place of the controller's. An override in a subclass keeps
 * it, unless it names its own.
 *
 * @example
 * \@resource('products.manage')
 * create(data: unknown) {}
 */
export function resource(name: string): MethodDecorator {
  return (prototype, method) => {
    const operation = typeof method === 'string' ? operationOf(prototype, method) : undefined;
    if (operation === undefined) {
      throw new BelfryError(
        'BELFRY_INVALID_DECORATOR',
        `@resource('${name}') is on no action and no restful handler.`,
        {
          hint: 'For a whole controller, write getResourceId(). Decorators need "experimentalDecorators": true in tsconfig.json.',
        },
      );
    }
    const own = marksOf(prototype) ?? new Map<string, readonly string[]>();
    own.set(operation, [name, ...(own.get(operation) ?? [])]);
    Object.defineProperty(prototype, RESOURCES, { value: own });
  };
}

/** The resources of each operation that `@resource` has marked in a class and its ancestors. */
export function decoratedResources(prototype: object | null): Map<string, readonly string[]> {
  if (prototype === null) return new Map();
  return new Map([
    ...decoratedResources(Object.getPrototypeOf(prototype) as object | null),
    ...(marksOf(prototype) ?? []),
  ]);
}

function marksOf(prototype: object): Map<string, readonly string[]> | undefined {
  return Object.getOwnPropertyDescriptor(prototype, RESOURCES)?.value as Map<string, readonly string[]> | undefined;
}
