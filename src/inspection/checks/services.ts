import { BelfryError, messageOf } from '../../errors/index.ts';
import { type ApplicationParts, inFakeRequest, isControllerClass } from '../../mvc/internal.ts';
import { dependenciesOf, isToken, type ServiceDefinition } from '../../services/index.ts';

/** The errors that would also occur in a real request. */
const WIRING_CODES: readonly string[] = [
  'BELFRY_UNKNOWN_SERVICE',
  'BELFRY_UNKNOWN_DEPENDENCY',
  'BELFRY_SERVICE_CYCLE',
  'BELFRY_CAPTIVE_SERVICE',
  'BELFRY_INVALID_PROVIDER',
];

/**
 * Checks the dependencies of all services. Those of a constructor are read from its declaration, without building the
 * class.
 */
export function checkServices(parts: ApplicationParts): string[] {
  const { services, controllers } = parts;
  const ofControllers = controllers.entries.map(({ definition }) => definition);
  const isPerRequest = (definition: ServiceDefinition): boolean =>
    definition.lifetime !== 'singleton' || ofControllers.includes(definition) || isControllerClass(definition.useClass);
  const findings: string[] = [];
  const needs = new Map<ServiceDefinition, ServiceDefinition[]>();
  const cycles = new Set<string>();
  const isNewCycle = (names: readonly string[]): boolean => {
    const key = [...new Set(names)].sort().join();
    return !cycles.has(key) && Boolean(cycles.add(key));
  };

  const visit = (definition: ServiceDefinition, path: readonly ServiceDefinition[]): void => {
    if (path.includes(definition)) {
      const names = [...path.slice(path.indexOf(definition)), definition].map(({ name }) => name);
      if (isNewCycle(names)) findings.push(`Services depend on each other in a circle: ${names.join(' -> ')}.`);
    } else if (!needs.has(definition)) {
      needs.set(definition, declaredNeeds(definition, parts, findings));
      for (const needed of needs.get(definition)!) visit(needed, [...path, definition]);
    }
  };
  for (const definition of [...services.providers.all(), ...ofControllers])
    if (!definition.useToken) visit(definition, []);

  for (const definition of needs.keys()) {
    const chain = isPerRequest(definition) ? undefined : pathToRequestService([definition], needs);
    if (chain === undefined) continue;
    findings.push(
      `The singleton ${definition.name} (${definition.source}) depends on the request service ${chain.at(-1)!.name}: ${chain.map(({ name }) => name).join(' -> ')}.\nGive ${definition.name} the lifetime "request".`,
    );
  }

  for (const definition of needs.keys()) {
    const error = factoryFailure(definition, isPerRequest(definition), parts);
    if (error === undefined) continue;
    const cycle = /in a circle: (.*)\./.exec(error)?.[1]!.split(' -> ');
    if (cycle === undefined || isNewCycle(cycle))
      findings.push(`${definition.name} (${definition.source}) cannot be built. ${error}`);
  }
  return findings;
}

function declaredNeeds(
  definition: ServiceDefinition,
  { services: { providers } }: ApplicationParts,
  findings: string[],
): ServiceDefinition[] {
  const attempt = <Item>(read: () => Item[]): Item[] => {
    try {
      return read();
    } catch (error) {
      findings.push(messageOf(error));
      return [];
    }
  };
  if (definition.useClass === undefined) return [];
  return attempt(() => dependenciesOf(definition.useClass!)).flatMap(({ token, optional }) =>
    // A delayed token is resolved on first use. That is the intended way to break a cycle.
    !isToken(token) || (optional && providers.find(token) === undefined)
      ? []
      : attempt(() => [providers.require(token, definition.name)]),
  );
}

/**
 * Follows transient services too, because a singleton keeps its transient dependencies and everything that they hold.
 */
function pathToRequestService(
  path: ServiceDefinition[],
  needs: ReadonlyMap<ServiceDefinition, ServiceDefinition[]>,
): ServiceDefinition[] | undefined {
  for (const needed of needs.get(path.at(-1)!) ?? []) {
    if (needed.lifetime === 'request') return [...path, needed];
    const found =
      needed.lifetime === 'transient' && !path.includes(needed) && pathToRequestService([...path, needed], needs);
    if (found) return found;
  }
  return undefined;
}

/**
 * Runs a factory, which is the only way to learn its dependencies. A factory without a parameter has none, and is
 * skipped.
 */
function factoryFailure(
  definition: ServiceDefinition,
  isPerRequest: boolean,
  parts: ApplicationParts,
): string | undefined {
  if (definition.isBuilt || !definition.useFactory?.length) return undefined;
  try {
    inFakeRequest(parts, (scope) =>
      isPerRequest ? parts.services.create(definition, scope) : parts.services.resolve(definition),
    );
    return undefined;
  } catch (error) {
    const isWiring = error instanceof BelfryError && WIRING_CODES.includes(error.code);
    return isWiring || !isPerRequest ? messageOf(error) : undefined;
  }
}
