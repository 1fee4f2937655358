import { BelfryError, invalidArgument } from '../errors/index.ts';
import {
  BaseEmitter,
  type Class,
  currentScope,
  EventManager,
  EventManagerAware,
  type MaybePromise,
  type Scope,
  type Wait,
} from '../events/internal.ts';
import { dependenciesOf, type Dependency, isDelayed } from './dependencies.ts';
import { disposeAll, disposerOf } from './disposal.ts';
import { isToken, type Token } from './provider.ts';
import type { ServiceDefinition } from './service-definition.ts';
import { cycleError, ProviderRegistry } from './provider-registry.ts';
import { captiveError, endedError, promiseError } from './service-errors.ts';
import { currentServiceScope, ServiceScope } from './service-scope.ts';

/** Managers that got their shared manager from a service manager, and may get another's in a later application. */
const adopted = new WeakSet<object>();

/** Takes the place of a request's instance once that has been disposed. */
const DISPOSED = Symbol('disposed');

/**
 * Builds services on first use, and manages their lifetimes. `application.services` returns the instances of the
 * calling request. `e.services` always returns those of the event's request.
 */
export class ServiceManager {
  /** @internal */
  readonly providers: ProviderRegistry = new ProviderRegistry();
  readonly #root: ServiceScope;
  /** What is being built right now, outermost first. */
  readonly #building: ServiceDefinition[] = [];
  /** The async factories that the boot is awaiting, outermost first. */
  readonly #awaited: ServiceDefinition[] = [];
  /** The instances that already have an owner. If another factory returns one of them, it is not disposed twice. */
  readonly #owned = new WeakMap<object, ServiceDefinition>();
  /** The instances of `ResolutionScoped` classes, which last until the outermost service is built. */
  #resolution: Map<ServiceScope, Map<ServiceDefinition, unknown>> | undefined;
  /** An async singleton that was asked for before it was built. */
  #wanted: ServiceDefinition | undefined;

  /** @internal */
  constructor(root: ServiceScope) {
    this.#root = root;
  }

  /** The service for a token. Throws if nothing provides it. */
  get<Service = unknown>(token: Token<Service>): Service {
    return this.resolve(this.providers.find(token) ?? this.#missing(token)) as Service;
  }

  /** Whether something provides the token. Nothing is built. */
  has(token: Token): boolean {
    return this.providers.has(token);
  }

  /**
   * @internal Returns a manager that always uses this scope's instances. For a scope that is no request, it returns
   * this manager.
   */
  of(scope: Scope): ServiceManager {
    if (!scope.isRequest || !(scope instanceof ServiceScope)) return this;
    if (scope.services === undefined) {
      const tied = Object.create(this) as ServiceManager;
      // V8 puts a function that is written straight into a property in the old generation. It would then keep its whole
      // request alive until the next full garbage collection.
      const get: ServiceManager['get'] = (token) => (scope.isCurrent ? this.get(token) : this.#getIn(scope, token));
      tied.get = get;
      scope.services = tied;
    }
    return scope.services;
  }

  /** @internal */
  resolve(definition: ServiceDefinition): unknown {
    if (definition.isBuilt) return definition.instance;
    if (definition.lifetime === 'singleton') return this.#singleton(definition);
    const request = currentServiceScope(this.#root.shared);
    if (definition.lifetime === 'transient') {
      return request
        ? this.#transient(definition, request)
        : this.#root.run(() => this.#transient(definition, this.#root));
    }
    if (request === undefined) throw this.#outsideRequest(definition);
    const instances = (request.instances ??= new Map());
    let instance = instances.get(definition);
    if (instance === DISPOSED)
      throw endedError(`${this.#chainTo(definition)} was asked for after its request had ended and disposed it.`);
    if (instance === undefined && !instances.has(definition))
      instances.set(definition, (instance = this.create(definition, request)));
    return instance;
  }

  /** @internal A new instance, whatever the definition's lifetime. It is disposed with `scope`. */
  create(definition: ServiceDefinition, scope: ServiceScope): unknown {
    if (definition.isBuilding)
      throw cycleError(
        [...this.#building.slice(this.#building.indexOf(definition)), definition].map(({ token }) => token),
      );
    definition.isBuilding = true;
    this.#building.push(definition);
    try {
      if (definition.useClass !== undefined)
        return this.#complete(definition, this.#construct(definition, definition.useClass, scope), scope);
      const instance = definition.given ? definition.given.value : definition.useFactory!(this.of(scope));
      if (instance instanceof Promise && !definition.given) throw promiseError(definition, instance);
      return this.#complete(definition, instance, scope);
    } finally {
      this.#building.pop();
      definition.isBuilding = false;
      if (this.#building.length === 0) this.#resolution = undefined;
    }
  }

  /** @internal Builds the singletons that have an `async` factory, so that `get` can stay synchronous. */
  async buildAsyncSingletons(): Promise<void> {
    // A provided value may be used without ever being resolved, so its events are connected now.
    for (const definition of this.providers.all())
      if (definition.given) this.#wireEvents(definition.given.value, definition, this.#root);
    for (const definition of this.providers.all())
      if (definition.isAsync) await this.#root.run(() => this.#buildAsync(definition));
  }

  /** @internal Disposes the scope's instances, newest first. */
  dispose(scope: ServiceScope, wait?: Wait): MaybePromise<void> {
    if (scope.disposables === undefined) return undefined;
    // A factory may return the same object again, such as a pooled connection. The next scope then disposes it again.
    const definitions = new Map(scope.disposables.map((instance) => [instance, this.#owned.get(instance)]));
    for (const instance of scope.disposables) this.#owned.delete(instance);
    const markDisposed = (instance: object): void => {
      // A delegator may have wrapped the instance, and a factory may have returned it under another token.
      for (const [definition, held] of scope.instances ?? [])
        if (held === instance || definition === definitions.get(instance)) scope.instances!.set(definition, DISPOSED);
    };
    return disposeAll(scope.disposables, this.#root.shared.onFailure!, markDisposed, wait);
  }

  #getIn<Service>(scope: Scope, token: Token<Service>): Service {
    return scope.enter(() => this.get(token));
  }

  #transient(definition: ServiceDefinition, scope: ServiceScope): unknown {
    if (!definition.isPerResolution || this.#building.length === 0) return this.create(definition, scope);
    // A singleton that is built on the way has another scope, and must not share an instance with the request.
    const byScope = (this.#resolution ??= new Map());
    const instances = byScope.get(scope) ?? byScope.set(scope, new Map()).get(scope)!;
    if (!instances.has(definition)) instances.set(definition, this.create(definition, scope));
    return instances.get(definition);
  }

  /** Singletons are built in the application's own scope, so that they capture nothing of the request that came first. */
  #singleton(definition: ServiceDefinition): unknown {
    if (definition.isAsync) {
      this.#wanted = definition;
      throw new BelfryError(
        'BELFRY_SERVICE_NOT_READY',
        `${this.#chainTo(definition)} has an async factory, which has not finished.`,
      );
    }
    definition.instance = this.#root.run(() => this.create(definition, this.#root));
    definition.isBuilt = true;
    return definition.instance;
  }

  /** `get` cannot wait. A factory that asks for a later async singleton is started again once that one is built. */
  async #buildAsync(definition: ServiceDefinition): Promise<void> {
    if (this.#awaited.includes(definition))
      throw cycleError(
        [...this.#awaited.slice(this.#awaited.indexOf(definition)), definition].map(({ token }) => token),
      );
    this.#awaited.push(definition);
    while (!definition.isBuilt) {
      this.#wanted = undefined;
      try {
        definition.instance = this.#complete(definition, await definition.useFactory!(this), this.#root);
        definition.isBuilt = true;
      } catch (error) {
        const wanted = this.#wanted as ServiceDefinition | undefined;
        if (wanted === undefined) throw error;
        await this.#buildAsync(wanted);
      }
    }
    this.#awaited.pop();
  }

  #construct(definition: ServiceDefinition, target: Class, scope: ServiceScope): object {
    const dependencies = (definition.dependencies ??= dependenciesOf(target));
    const Constructor = target as unknown as new (...args: unknown[]) => object;
    // Controllers are built for every request, and spreading an array costs more than the rest of building them.
    if (dependencies.length === 0) return new Constructor();
    if (dependencies.length === 1) return new Constructor(this.#inject(dependencies[0]!, definition, scope));
    return new Constructor(...dependencies.map((dependency) => this.#inject(dependency, definition, scope)));
  }

  #inject({ token, optional }: Dependency, holder: ServiceDefinition, scope: ServiceScope): unknown {
    if (isDelayed(token)) return token.createProxy((delayed) => this.#getDelayed(delayed, holder, scope));
    return token === undefined || (optional && !this.has(token)) ? undefined : this.get(token);
  }

  /**
   * The proxy of `delay()` caches its service. So the service comes from the holder's scope, not from the first
   * caller's.
   */
  #getDelayed(token: Token, holder: ServiceDefinition, scope: ServiceScope): unknown {
    const definition = this.providers.require(token, holder.name);
    if (!scope.isRequest && definition.lifetime === 'request')
      throw captiveError(holder, definition, `${holder.name} -> ${definition.name}`);
    return scope.enter(() => this.resolve(definition));
  }

  #complete(definition: ServiceDefinition, made: unknown, scope: ServiceScope): unknown {
    let instance = made;
    if (definition.wiresEvents) this.#wireEvents(instance, definition, scope);
    if (definition.given === undefined) this.#own(instance, definition, scope);
    else if (disposerOf(instance)) this.#owned.set(instance as object, definition);
    for (const delegator of definition.delegators) {
      const inner = instance;
      instance = delegator.wrap(inner, this.of(scope));
      if (instance === undefined)
        throw new BelfryError('BELFRY_INVALID_PROVIDER', `A delegator of ${definition.name} returned nothing.`, {
          hint: '"wrap" must return the service to use.',
        });
      if (disposerOf(instance) !== disposerOf(inner)) this.#own(instance, definition, scope);
    }
    if (definition.given === undefined)
      for (const initialize of this.providers.initializers) initialize(instance, this.of(scope));
    return instance;
  }

  /**
   * Connects an instance's events to the application. It also covers objects created outside the application, or by a
   * factory with a string token.
   */
  #wireEvents(instance: unknown, definition: ServiceDefinition, scope: ServiceScope): void {
    if (typeof instance !== 'object' || instance === null) return;
    if (instance instanceof BaseEmitter) instance.home = this.#root.shared;
    const isAware = instance instanceof EventManagerAware || Object.hasOwn(instance, 'events');
    const events: unknown = isAware ? Reflect.get(instance, 'events') : instance;
    if (!(events instanceof EventManager)) return;
    // A manager that was created outside this request, such as that of a pooled object, is shared with other requests.
    if (scope.isRequest && events.madeIn === scope.id)
      events.tieTo(scope, definition.lifetime === 'transient' || definition.useClass === undefined);
    else if (events.owner === instance || events === instance) events.tieTo(undefined);
    if (events.shared === undefined || adopted.has(events)) {
      events.shared = this.#root.shared;
      adopted.add(events);
    }
    if (isAware && events.shared === this.#root.shared) events.addIdentifiers(definition.modules);
  }

  #own(instance: unknown, definition: ServiceDefinition, scope: ServiceScope): void {
    if (disposerOf(instance) === undefined || this.#owned.has(instance as object)) return;
    this.#owned.set(instance as object, definition);
    (scope.disposables ??= []).push(instance as object);
    if (!scope.ended) return;
    void this.dispose(scope);
    throw endedError(
      `${definition.name} was asked for after its ${scope.isRequest ? 'request' : 'application'} had ended, so nothing would dispose it.`,
    );
  }

  #chainTo(definition: ServiceDefinition): string {
    return [...this.#awaited, ...this.#building, definition].map(({ name }) => name).join(' -> ');
  }

  #missing(token: Token): never {
    if (!isToken(token)) throw invalidArgument('A token', 'a class, a name or a symbol', token);
    const chain = [...this.#awaited, ...this.#building].map(({ name }) => name).join(' -> ');
    return this.providers.require(token, chain || undefined) as never;
  }

  #outsideRequest(definition: ServiceDefinition): BelfryError {
    const singleton = [...this.#awaited, ...this.#building].findLast((each) => each.lifetime === 'singleton');
    if (singleton && currentScope() === this.#root)
      return captiveError(singleton, definition, this.#chainTo(definition));
    return new BelfryError(
      'BELFRY_NO_REQUEST',
      `${this.#chainTo(definition)} has the lifetime "request", but no request is being served.`,
      {
        hint: 'Ask for it in a listener or a controller, or inside application.runInScope().',
      },
    );
  }
}
