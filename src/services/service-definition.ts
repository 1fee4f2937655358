import { type ConfigShape, isPlainObject } from '../config/index.ts';
import { BelfryError, describeValue, didYouMean } from '../errors/index.ts';
import { type Class, isAsyncFunction } from '../events/internal.ts';
import { decoratedLifetime } from './decorators.ts';
import type { Dependency } from './dependencies.ts';
import {
  type Delegator,
  isToken,
  type Lifetime,
  LIFETIMES,
  type Provider,
  type Token,
  tokenName,
  tokenShape,
} from './provider.ts';
import type { ServiceManager } from './service-manager.ts';

const PROVIDER_KINDS = ['useClass', 'useFactory', 'useValue', 'useToken'] as const;

export const providerShape: ConfigShape = {
  token: tokenShape,
  useClass: 'function',
  useFactory: 'function',
  useValue: 'any',
  useToken: tokenShape,
  lifetime: 'string',
};

/** A provider in the normalized form that the service manager uses. It also holds the singleton once that is built. */
export class ServiceDefinition {
  readonly token: Token;
  /** Describes the module or file that declared the provider, for messages. */
  readonly source: string;
  lifetime: Lifetime = 'singleton';
  /** A transient service that is shared by one service and all its dependencies: tsyringe's `ResolutionScoped`. */
  isPerResolution: boolean = false;
  useClass: Class | undefined = undefined;
  useFactory: ((services: ServiceManager) => unknown) | undefined = undefined;
  useToken: Token | undefined = undefined;
  /** The provider's `useValue`. Belfry neither initializes nor disposes it. */
  given: { readonly value: unknown } | undefined = undefined;
  /** The module names that an event-aware instance gets as identifiers. */
  modules: readonly string[] = [];
  /**
   * Whether to connect the instance's `events` when it is built. It is false for controllers, which create `events` on
   * first use.
   */
  wiresEvents: boolean = true;
  delegators: Delegator[] = [];
  dependencies: readonly Dependency[] | undefined = undefined;
  isBuilding: boolean = false;
  isBuilt: boolean = false;
  instance: unknown = undefined;

  constructor(token: Token, source: string) {
    this.token = token;
    this.source = source;
  }

  get isAsync(): boolean {
    return isAsyncFunction(this.useFactory);
  }

  get name(): string {
    return tokenName(this.token);
  }
}

/** Applies the lifetime of a tsyringe decorator. It does not apply to a value, an alias or an async factory. */
function withDecoratedLifetime(definition: ServiceDefinition): ServiceDefinition {
  if (definition.given || definition.useToken || definition.isAsync) return definition;
  const lifetime =
    (definition.useClass && decoratedLifetime(definition.useClass)) ?? decoratedLifetime(definition.token);
  definition.isPerResolution = lifetime === 'resolution';
  definition.lifetime = lifetime === 'resolution' ? 'transient' : (lifetime ?? 'singleton');
  return definition;
}

export function definitionFor(provider: Provider, source: string): ServiceDefinition {
  if (typeof provider === 'function') return definitionFor({ token: provider }, source);
  if (!isPlainObject(provider) || !isToken(provider.token)) {
    throw new BelfryError(
      'BELFRY_INVALID_PROVIDER',
      `A provider in ${source} is ${describeValue(provider)} without a token.`,
      {
        hint: 'A provider is a class, or an object with a "token". If a class is undefined, check whether two files import each other.',
      },
    );
  }
  const given: Record<string, unknown> = provider;
  const definition = new ServiceDefinition(provider.token, source);
  const invalid = (problem: string, hint?: string): BelfryError =>
    new BelfryError('BELFRY_INVALID_PROVIDER', `The provider of ${definition.name} in ${source} ${problem}.`, { hint });

  const kinds = PROVIDER_KINDS.filter((kind) => (kind === 'useValue' ? kind in given : given[kind] != null));
  const onlyToken =
    kinds.length === 0 && typeof definition.token === 'function' && !PROVIDER_KINDS.some((kind) => kind in given);
  if (kinds.length !== 1 && !onlyToken) throw invalid(`must have exactly one of ${PROVIDER_KINDS.join(', ')}`);
  if (onlyToken || kinds[0] === 'useClass') definition.useClass = (given.useClass ?? definition.token) as Class;
  else if (kinds[0] === 'useFactory') definition.useFactory = given.useFactory as ServiceDefinition['useFactory'];
  else if (kinds[0] === 'useToken') definition.useToken = given.useToken as Token;
  else definition.given = { value: given.useValue };
  if (definition.useClass && definition.useClass.prototype === undefined) {
    throw invalid('is a function, not a class', 'Give a factory as { token, useFactory }.');
  }

  const lifetime = given.lifetime as string | undefined;
  if (lifetime == null) return withDecoratedLifetime(definition);
  if (!LIFETIMES.includes(lifetime))
    throw invalid(`has the unknown lifetime "${lifetime}"`, didYouMean(lifetime, LIFETIMES));
  definition.lifetime = lifetime as Lifetime;
  if (lifetime === 'singleton') return definition;
  if (definition.given || definition.useToken)
    throw invalid(`cannot have the lifetime "${lifetime}"`, 'Only "useClass" and "useFactory" make new instances.');
  if (definition.isAsync) {
    throw invalid(
      'is async, which only a singleton can be',
      'Give the service an async method, and await that where it is used.',
    );
  }
  return definition;
}
