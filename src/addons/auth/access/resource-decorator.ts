import { BelfryError } from '../../../index.ts';
import { operationOf } from './operations.ts';

/** The key under which a prototype holds its `@resource` names. The core and other copies of Belfry read it too. */
const RESOURCES = Symbol.for('belfry.auth.resources');

/**
 * Sets the resource of an action or a restful handler, which replaces the controller's resource. An override in a
 * subclass keeps the resource, unless it has its own `@resource`.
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
    const own = ownResources(prototype) ?? new Map<string, readonly string[]>();
    own.set(operation, [name, ...(own.get(operation) ?? [])]);
    Object.defineProperty(prototype, RESOURCES, { value: own });
  };
}

/** Returns the `@resource` names of a class and its ancestors, by operation. */
export function decoratedResources(prototype: object | null): Map<string, readonly string[]> {
  if (prototype === null) return new Map();
  return new Map([
    ...decoratedResources(Object.getPrototypeOf(prototype) as object | null),
    ...(ownResources(prototype) ?? []),
  ]);
}

function ownResources(prototype: object): Map<string, readonly string[]> | undefined {
  return Object.getOwnPropertyDescriptor(prototype, RESOURCES)?.value as Map<string, readonly string[]> | undefined;
}
