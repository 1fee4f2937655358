import { BelfryError, describeValue, didYouMean } from '../../errors/index.ts';
import { functionName, isClass } from '../../events/internal.ts';
import { isToken, type ServiceDefinition, type ServiceManager } from '../../services/index.ts';
import type { EntryListener } from '../model/listener-entry.ts';
import { inFakeRequest } from './fake-request.ts';
import type { ApplicationParts } from './parts.ts';

const DEFAULT_METHOD = 'handle';

/** The function that a `listeners` entry attaches. */
export interface ResolvedListener {
  readonly listener: EntryListener;
  readonly name: string | undefined;
  /** The user's own function that `listener` calls, if it is known. */
  readonly implementation: unknown;
  readonly unverified?: UnverifiedMethod | undefined;
}

/**
 * A method that the service's prototype does not have. It may be an arrow function in a field, which only an instance
 * has.
 */
export interface UnverifiedMethod {
  readonly definition: ServiceDefinition;
  readonly method: string | undefined;
  readonly where: string;
}

/**
 * Turns the `listener` of an entry into a function. A service is resolved at each call, so that it keeps its own
 * lifetime.
 */
export function resolveListener(
  given: unknown,
  method: string | undefined,
  services: ServiceManager,
  where: string,
): ResolvedListener {
  if (typeof given === 'function' && method === undefined && !isClass(given) && !services.providers.lists(given)) {
    return { listener: given as EntryListener, name: functionName(given), implementation: given };
  }
  if (typeof given === 'object' && given !== null) {
    const label = given.constructor?.name ?? 'listener';
    const bound = methodOf(given, method, label, where);
    return { listener: bound.bind(given), name: `${label}.${method ?? DEFAULT_METHOD}`, implementation: bound };
  }
  if (!isToken(given)) {
    throw new BelfryError(
      'BELFRY_INVALID_CONFIG',
      `${where} needs a "listener" or a "guard": a function, a class or the name of a service. It has ${describeValue(given)}.`,
    );
  }

  const definition = services.providers.require(given, where);
  const listener: EntryListener = (event) => {
    const service = services.resolve(definition);
    return methodOf(service, method, definition.name, where).call(service, event);
  };
  const name = `${definition.name}.${method ?? DEFAULT_METHOD}`;
  const maker = definition.useClass ?? definition.useFactory;
  if (definition.delegators.length > 0) return { listener, name, implementation: maker };
  if (definition.isBuilt || definition.given) {
    const service = definition.isBuilt ? definition.instance : definition.given!.value;
    return { listener, name, implementation: methodOf(service, method, definition.name, where) };
  }
  const known =
    definition.useClass ??
    (isClass(definition.token) && Object.getOwnPropertyNames(definition.token.prototype).length > 1
      ? definition.token
      : undefined);
  const declared: unknown = known && Reflect.get(known.prototype as object, method ?? DEFAULT_METHOD);
  if (typeof declared === 'function') return { listener, name, implementation: declared };
  return { listener, name, implementation: maker, unverified: known && { definition, method, where } };
}

/**
 * Builds the services whose class lacks a listener's method, and fails if the instance lacks it too. If a service needs a
 * real request to be built, its first call checks the method instead.
 */
export function checkUnverifiedMethods(parts: ApplicationParts, methods: readonly UnverifiedMethod[]): void {
  for (const { definition, method, where } of methods) {
    let service: unknown;
    try {
      service = inFakeRequest(parts, () => parts.services.resolve(definition));
    } catch {
      continue;
    }
    // A field that is declared may be filled later.
    if (!Object.hasOwn(Object(service) as object, method ?? DEFAULT_METHOD))
      methodOf(service, method, definition.name, where);
  }
}

/** Returns the method that an entry calls on its service. It throws if there is none. */
export function methodOf(service: unknown, method: string | undefined, label: string, where: string): EntryListener {
  if (typeof service === 'function' && method === undefined) return service as EntryListener;
  const found = (service as Record<string, unknown> | undefined)?.[method ?? DEFAULT_METHOD];
  if (typeof found === 'function') return found as EntryListener;
  throw new BelfryError(
    'BELFRY_UNKNOWN_METHOD',
    `${where} calls ${label}.${method ?? DEFAULT_METHOD}(), which does not exist.`,
    {
      hint: [
        didYouMean(method ?? DEFAULT_METHOD, memberNames(service)),
        method === undefined && 'Name the method with "method".',
      ]
        .filter(Boolean)
        .join(' '),
    },
  );
}

function memberNames(object: unknown): string[] {
  if (typeof object !== 'object' || object === null || object === Object.prototype) return [];
  return [
    ...Object.getOwnPropertyNames(object).filter((key) => key !== 'constructor'),
    ...memberNames(Object.getPrototypeOf(object)),
  ];
}
