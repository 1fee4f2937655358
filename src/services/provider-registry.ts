import { checkShape, type ConfigSource, describeSource, isPlainObject } from '../config/index.ts';
import { BelfryError, didYouMean } from '../errors/index.ts';
import type { Class } from '../events/internal.ts';
import { decoratedClass, isInContainer } from './decorators.ts';
import {
  type AbstractFactory,
  type Provider,
  type ServiceManagerConfig,
  type Token,
  tokenName,
  tokenShape,
} from './provider.ts';
import { providerShape, type ServiceDefinition, definitionFor } from './service-definition.ts';

type Initializer = NonNullable<ServiceManagerConfig['initializers']>[number];

/** An item of a config list, with the source that declared it. */
export interface Listed<Item> {
  readonly item: Item;
  readonly source: ConfigSource;
  /** Its key in that source, such as `listeners[2]`. */
  readonly key: string;
}

export type ServiceLists = {
  [Key in keyof ServiceManagerConfig]-?: Listed<NonNullable<ServiceManagerConfig[Key]>[number]>[];
};

/** Holds the definition of each service, by token. */
export class ProviderRegistry {
  readonly initializers: Initializer[] = [];
  readonly #definitions = new Map<Token, ServiceDefinition>();
  readonly #abstractFactories: AbstractFactory[] = [];
  #isSealed = false;

  /** Adds a provider. It replaces an earlier one for the token. */
  add(provider: Provider, source: string, module?: string): ServiceDefinition {
    const definition = definitionFor(provider, source);
    const earlier = this.#definitions.get(definition.token)?.modules ?? [];
    definition.modules = module === undefined ? earlier : [...new Set([...earlier, module])];
    this.#definitions.set(definition.token, definition);
    return definition;
  }

  /** Adds the providers, abstract factories and initializers of the `serviceManager` section. */
  configure({ providers, abstractFactories, initializers }: ServiceLists): void {
    for (const { item, source, key } of providers) {
      if (isPlainObject(item)) checkShape(item, providerShape, { source: describeSource(source), path: key });
      this.add(item, describeSource(source), source.module);
    }
    for (const { item, source, key } of abstractFactories) {
      if (typeof item?.canCreate !== 'function' || typeof item.create !== 'function')
        throw missingMembersError(source, key, '"canCreate" and "create"');
      this.#abstractFactories.push(item);
    }
    this.initializers.push(...initializers.map(({ item }) => item));
  }

  /** Checks the aliases and assigns each delegator to its service. Call it after all providers are added. */
  seal({ delegators }: ServiceLists): void {
    this.#isSealed = true;
    for (const definition of this.all())
      if (definition.useToken) this.require(definition.token, `The alias ${definition.name} in ${definition.source}`);
    for (const { item, source, key } of delegators) {
      if (isPlainObject(item))
        checkShape(item, { token: tokenShape, wrap: 'function' }, { source: describeSource(source), path: key });
      if (item?.token == null || typeof item.wrap !== 'function')
        throw missingMembersError(source, key, '"token" and "wrap"');
      this.require(item.token, `${key} in ${describeSource(source)}`).delegators.push(item);
    }
  }

  /** Returns the definition of the token's service, following aliases. */
  find(token: Token): ServiceDefinition | undefined {
    const definition = this.#definitions.get(token);
    if (definition !== undefined && definition.useToken === undefined) return definition;
    const target = this.#aliased(token);
    return this.#definitions.get(target) ?? this.#fromAbstractFactory(target) ?? this.#fromDecorator(target);
  }

  /** Whether `find` would return a definition. It caches nothing, because a client may have chosen the token. */
  has(token: Token): boolean {
    const target = this.#definitions.get(token)?.useToken === undefined ? token : this.#aliased(token);
    if (this.#definitions.has(target) || this.#abstractFactories.some((each) => each.canCreate(target))) return true;
    // Before `seal`, the boot must still add the classes that the configuration names, so that each gets its module's
    // name.
    return this.#isSealed && decoratedClass(target) !== undefined;
  }

  /** Whether a provider is registered for the token. It does not ask the abstract factories. */
  lists(token: unknown): boolean {
    return this.#definitions.has(token as Token);
  }

  /** Like `find`, but throws if there is no definition. `neededBy` tells the error who needs the service. */
  require(token: Token, neededBy?: string): ServiceDefinition {
    const definition = this.find(token);
    if (definition !== undefined) return definition;
    const missing = this.#aliased(token);
    const name = tokenName(missing);
    const names = [...this.#definitions.keys()].filter(
      (each) => typeof each === 'string' && each !== token,
    ) as string[];
    const isClassName =
      typeof missing === 'string' && [...this.#definitions.keys()].some((each) => tokenName(each) === name);
    let hint = `Add ${name} to serviceManager.providers.`;
    const addon: unknown = typeof missing === 'function' && Reflect.get(missing, 'belfryAddon');
    const ownHint: unknown = typeof missing === 'function' && Reflect.get(missing, 'belfryHint');
    if (typeof ownHint === 'string') hint = ownHint;
    else if (typeof addon === 'string') hint = `Add '${addon}' to the modules.`;
    else if (isInContainer(missing))
      hint = `It is registered in tsyringe's container, from which Belfry takes only classes with @singleton() or @scoped(). ${hint}`;
    else if (isClassName)
      hint = `The class ${name} is provided, but not under a name. Add { token: '${name}', useToken: ${name} }.`;
    else if (typeof missing === 'string') hint = didYouMean(name, names) ?? hint;
    throw new BelfryError(
      'BELFRY_UNKNOWN_SERVICE',
      neededBy
        ? `${neededBy} needs the service "${name}", which nothing provides.`
        : `Nothing provides the service "${name}".`,
      { hint },
    );
  }

  /** Returns the class of the token's service, if that is known without building the service. */
  classOf(token: Token): Class | undefined {
    const definition = this.find(token);
    const value = definition?.given?.value;
    return typeof value === 'object' && value !== null
      ? (value.constructor as Class | undefined)
      : definition?.useClass;
  }

  all(): ServiceDefinition[] {
    return [...this.#definitions.values()];
  }

  #aliased(token: Token): Token {
    const path = [token];
    for (
      let next = this.#definitions.get(token)?.useToken;
      next !== undefined;
      next = this.#definitions.get(next)?.useToken
    ) {
      if (path.includes(next)) throw cycleError([...path, next]);
      path.push(next);
    }
    return path.at(-1)!;
  }

  #fromDecorator(token: Token): ServiceDefinition | undefined {
    const useClass = decoratedClass(token);
    return useClass && this.add({ token, useClass }, 'its tsyringe decorator');
  }

  #fromAbstractFactory(token: Token): ServiceDefinition | undefined {
    const factory = this.#abstractFactories.find((each) => each.canCreate(token));
    return (
      factory && this.add({ token, useFactory: (services) => factory.create(services, token) }, 'an abstract factory')
    );
  }
}

export function cycleError(path: readonly Token[]): BelfryError {
  return new BelfryError(
    'BELFRY_SERVICE_CYCLE',
    `Services depend on each other in a circle: ${path.map(tokenName).join(' -> ')}.`,
    {
      hint: 'Move what they share into a service of its own, or let one of them listen to an event of the other.',
    },
  );
}

function missingMembersError(source: ConfigSource, key: string, members: string): BelfryError {
  return new BelfryError(
    'BELFRY_INVALID_CONFIG',
    `${key} in ${describeSource(source)} must be an object with ${members}.`,
  );
}
