import { BelfryError, invalidArgument } from '../errors/index.ts';
import {
  BaseEmitter,
  type Class,
  currentScope,
  EventManager,
  EventManagerAware,
  type Eventually,
  requestScopeOf,
  type Scope,
  type Wait,
} from '../events/internal.ts';
import { dependenciesOf, type Dependency, isDelayed } from './dependencies.ts';
import { disposeAll, disposerOf } from './disposal.ts';
import { isToken, type Token } from './provider.ts';
import type { Recipe } from './recipe.ts';
import { cycleError, RecipeBook } from './recipe-book.ts';
import { captiveError, endedError, promiseError } from './service-errors.ts';

/** Managers that got their shared manager from a service manager, and may get another's in a later application. */
const adopted = new WeakSet<object>();

/** Takes the place of a request's instance once that has been disposed. */
const DISPOSED = Symbol('disposed');

/**
 * Makes services when they are first asked for, and owns their lifetimes. `application.services` gives the
 * instances of the request that calls it. `e.services` always gives those of the event's request.
 */
export class ServiceManager {
  /** @internal */
  readonly book: RecipeBook = new RecipeBook();
  readonly #root: Scope;
  /** What is being built right now, outermost first. */
  readonly #building: Recipe[] = [];
  /** The async factories that the boot is awaiting, outermost first. */
  readonly #awaited: Recipe[] = [];
  /** Whatever somebody already answers for, so that a factory which hands it on does not cause a second disposal. */
  readonly #owned = new WeakMap<object, Recipe>();
  /** The instances of `ResolutionScoped` classes, which last until the outermost service is built. */
  #resolution: Map<Scope, Map<Recipe, unknown>> | undefined;
  /** An async singleton that was asked for before it was built. */
  #wanted: Recipe | undefined;

  /** @internal */
  constructor(root: Scope) {
    this.#root = root;
  }

  /** The service for a token. Throws if nothing provides it. */
  get<Service = unknown>(token: Token<Service>): Service {
    return this.resolve(this.book.find(token) ?? this.#missing(token)) as Service;
  }

  /** Whether something provides the token. Nothing is built. */
  has(token: Token): boolean {
    return this.book.has(token);
  }

  /** @internal The manager that gives this scope's instances, whoever calls it. Outside a request it is this one. */
  of(scope: Scope): ServiceManager {
    if (!scope.isRequest) return this;
    if (scope.services === undefined) {
      const tied = Object.create(this) as ServiceManager;
      tied.get = (token) => scope.enter(() => this.get(token));
      scope.services = tied;
    }
    return scope.services as ServiceManager;
  }

  /** @internal */
  resolve(recipe: Recipe): unknown {
    if (recipe.isBuilt) return recipe.instance;
    if (recipe.lifetime === 'singleton') return this.#singleton(recipe);
    const request = requestScopeOf(this.#root.shared);
    if (recipe.lifetime === 'transient') {
      return request ? this.#transient(recipe, request) : this.#root.run(() => this.#transient(recipe, this.#root));
    }
    if (request === undefined) throw this.#outsideRequest(recipe);
    const instances = (request.instances ??= new Map());
    let instance = instances.get(recipe);
    if (instance === DISPOSED)
      throw endedError(`${this.#chainTo(recipe)} was asked for after its request had ended and disposed it.`);
    if (instance === undefined && !instances.has(recipe))
      instances.set(recipe, (instance = this.create(recipe, request)));
    return instance;
  }

  /** @internal A new instance, whatever the recipe's lifetime. It is disposed with `scope`. */
  create(recipe: Recipe, scope: Scope): unknown {
    if (recipe.isBuilding)
      throw cycleError([...this.#building.slice(this.#building.indexOf(recipe)), recipe].map(({ token }) => token));
    recipe.isBuilding = true;
    this.#building.push(recipe);
    try {
      if (recipe.useClass !== undefined)
        return this.#complete(recipe, this.#construct(recipe, recipe.useClass, scope), scope);
      const instance = recipe.given ? recipe.given.value : recipe.useFactory!(this.of(scope));
      if (instance instanceof Promise && !recipe.given) throw promiseError(recipe, instance);
      return this.#complete(recipe, instance, scope);
    } finally {
      this.#building.pop();
      recipe.isBuilding = false;
      if (this.#building.length === 0) this.#resolution = undefined;
    }
  }

  /** @internal Builds the singletons that have an `async` factory, so that `get` can stay synchronous. */
  async buildAsyncSingletons(): Promise<void> {
    // Whoever provided a value may use it without ever asking for it.
    for (const recipe of this.book.all()) if (recipe.given) this.#wireEvents(recipe.given.value, recipe, this.#root);
    for (const recipe of this.book.all()) if (recipe.isAsync) await this.#root.run(() => this.#buildAsync(recipe));
  }

  /** @internal Disposes what the scope has made, newest first. */
  dispose(scope: Scope, wait?: Wait): Eventually<void> {
    if (scope.disposables === undefined) return undefined;
    // A factory may hand out the same object again, such as a pooled connection, and the next scope disposes it anew.
    const recipes = new Map(scope.disposables.map((instance) => [instance, this.#owned.get(instance)]));
    for (const instance of scope.disposables) this.#owned.delete(instance);
    const markDisposed = (instance: object): void => {
      // A delegator may have wrapped the instance, and a factory may have handed it on under another token.
      for (const [recipe, held] of scope.instances ?? [])
        if (held === instance || recipe === recipes.get(instance)) scope.instances!.set(recipe, DISPOSED);
    };
    return disposeAll(scope.disposables, this.#root.shared.onFailure!, markDisposed, wait);
  }

  #transient(recipe: Recipe, scope: Scope): unknown {
    if (!recipe.isPerResolution || this.#building.length === 0) return this.create(recipe, scope);
    // A singleton that is built on the way has another scope, and must not share an instance with the request.
    const byScope = (this.#resolution ??= new Map());
    const instances = byScope.get(scope) ?? byScope.set(scope, new Map()).get(scope)!;
    if (!instances.has(recipe)) instances.set(recipe, this.create(recipe, scope));
    return instances.get(recipe);
  }

  /** Singletons are built in the application's own scope, so that they capture nothing of the request that came first. */
  #singleton(recipe: Recipe): unknown {
    if (recipe.isAsync) {
      this.#wanted = recipe;
      throw new BelfryError(
        'BELFRY_SERVICE_NOT_READY',
        `${this.#chainTo(recipe)} has an async factory, which has not finished.`,
      );
    }
    recipe.instance = this.#root.run(() => this.create(recipe, this.#root));
    recipe.isBuilt = true;
    return recipe.instance;
  }

  /** `get` cannot wait. A factory that asks for a later async singleton is started again once that one is built. */
  async #buildAsync(recipe: Recipe): Promise<void> {
    if (this.#awaited.includes(recipe))
      throw cycleError([...this.#awaited.slice(this.#awaited.indexOf(recipe)), recipe].map(({ token }) => token));
    this.#awaited.push(recipe);
    while (!recipe.isBuilt) {
      this.#wanted = undefined;
      try {
        recipe.instance = this.#complete(recipe, await recipe.useFactory!(this), this.#root);
        recipe.isBuilt = true;
      } catch (error) {
        const wanted = this.#wanted as Recipe | undefined;
        if (wanted === undefined) throw error;
        await this.#buildAsync(wanted);
      }
    }
    this.#awaited.pop();
  }

  #construct(recipe: Recipe, target: Class, scope: Scope): object {
    const dependencies = (recipe.dependencies ??= dependenciesOf(target));
    const Constructor = target as unknown as new (...args: unknown[]) => object;
    // Controllers are built for every request, and spreading an array costs more than the rest of building them.
    if (dependencies.length === 0) return new Constructor();
    if (dependencies.length === 1) return new Constructor(this.#inject(dependencies[0]!, recipe, scope));
    return new Constructor(...dependencies.map((dependency) => this.#inject(dependency, recipe, scope)));
  }

  #inject({ token, optional }: Dependency, holder: Recipe, scope: Scope): unknown {
    if (isDelayed(token)) return token.createProxy((delayed) => this.#getDelayed(delayed, holder, scope));
    return token === undefined || (optional && !this.has(token)) ? undefined : this.get(token);
  }

  /** The proxy of `delay()` keeps what it gets, so that comes from its holder's scope and not from its first caller's. */
  #getDelayed(token: Token, holder: Recipe, scope: Scope): unknown {
    const recipe = this.book.require(token, holder.name);
    if (!scope.isRequest && recipe.lifetime === 'request')
      throw captiveError(holder, recipe, `${holder.name} -> ${recipe.name}`);
    return scope.enter(() => this.resolve(recipe));
  }

  #complete(recipe: Recipe, made: unknown, scope: Scope): unknown {
    let instance = made;
    if (recipe.wiresEvents) this.#wireEvents(instance, recipe, scope);
    if (recipe.given === undefined) this.#own(instance, recipe, scope);
    else if (disposerOf(instance)) this.#owned.set(instance as object, recipe);
    for (const delegator of recipe.delegators) {
      const inner = instance;
      instance = delegator.wrap(inner, this.of(scope));
      if (instance === undefined)
        throw new BelfryError('BELFRY_INVALID_PROVIDER', `A delegator of ${recipe.name} returned nothing.`, {
          hint: '"wrap" must return the service to use.',
        });
      if (disposerOf(instance) !== disposerOf(inner)) this.#own(instance, recipe, scope);
    }
    if (recipe.given === undefined)
      for (const initialize of this.book.initializers) initialize(instance, this.of(scope));
    return instance;
  }

  /** Also reaches objects that were made outside the application, or by a factory under a string. */
  #wireEvents(instance: unknown, recipe: Recipe, scope: Scope): void {
    if (typeof instance !== 'object' || instance === null) return;
    if (instance instanceof BaseEmitter) instance.home = this.#root.shared;
    const isAware = instance instanceof EventManagerAware || Object.hasOwn(instance, 'events');
    const events: unknown = isAware ? Reflect.get(instance, 'events') : instance;
    if (!(events instanceof EventManager)) return;
    // A manager that was made elsewhere is shared with other requests, as that of a pooled object is.
    if (scope.isRequest && events.madeIn === scope.id)
      events.tieTo(scope, recipe.lifetime === 'transient' || recipe.useClass === undefined);
    else if (events.owner === instance || events === instance) events.tieTo(undefined);
    if (events.shared === undefined || adopted.has(events)) {
      events.shared = this.#root.shared;
      adopted.add(events);
    }
    if (isAware && events.shared === this.#root.shared) events.addIdentifiers(recipe.modules);
  }

  #own(instance: unknown, recipe: Recipe, scope: Scope): void {
    if (disposerOf(instance) === undefined || this.#owned.has(instance as object)) return;
    this.#owned.set(instance as object, recipe);
    (scope.disposables ??= []).push(instance as object);
    if (!scope.ended) return;
    void this.dispose(scope);
    throw endedError(
      `${recipe.name} was asked for after its ${scope.isRequest ? 'request' : 'application'} had ended, so nothing would dispose it.`,
    );
  }

  #chainTo(recipe: Recipe): string {
    return [...this.#awaited, ...this.#building, recipe].map(({ name }) => name).join(' -> ');
  }

  #missing(token: Token): never {
    if (!isToken(token)) throw invalidArgument('A token', 'a class, a name or a symbol', token);
    const chain = [...this.#awaited, ...this.#building].map(({ name }) => name).join(' -> ');
    return this.book.require(token, chain || undefined) as never;
  }

  #outsideRequest(recipe: Recipe): BelfryError {
    const singleton = [...this.#awaited, ...this.#building].findLast((each) => each.lifetime === 'singleton');
    if (singleton && currentScope() === this.#root) return captiveError(singleton, recipe, this.#chainTo(recipe));
    return new BelfryError(
      'BELFRY_NO_REQUEST',
      `${this.#chainTo(recipe)} has the lifetime "request", but no request is being served.`,
      {
        hint: 'Ask for it in a listener or a controller, or inside application.runInScope().',
      },
    );
  }
}
