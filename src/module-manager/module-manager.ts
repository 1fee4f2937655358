import { type ConfigSource, isPlainObject, mergeConfig } from '../config/index.ts';
import { BelfryError, describeValue, didYouMean } from '../errors/index.ts';
import { type BaseEvent, currentScope, EventManagerAware, identifiersOf, Origin, Scope } from '../events/internal.ts';
import type { EntryKind } from './entry-kind.ts';
import { findModule, moduleFolders } from './find-module.ts';
import { watchLaminasMethods } from './laminas-methods.ts';
import { type LoadableModule, type ModuleReference, toModule } from './module.ts';

type Reference = ModuleReference<LoadableModule>;

/** The module manager's events and their params, in the order in which they are triggered. */
export interface ModuleEvents {
  loadModules: object;
  /**
   * A listener resolves the reference by returning a module or its class. `name` is set if the reference is a string.
   */
  'loadModule.resolve': { readonly reference: Reference; readonly name: string | undefined };
  loadModule: { readonly name: string; readonly module: LoadableModule };
  /**
   * `config` is the merged configuration for listeners below priority 1000. `add` merges in more, which the
   * application's own `config` still overrides.
   */
  mergeConfig: { config: Readonly<Record<string, unknown>>; add(config: object): void };
  'loadModules.post': object;
  /** Triggered for each `listeners` entry that has an event. Replace `listener` to wrap it. */
  loadListener: {
    readonly name: string | undefined;
    readonly entry: Readonly<Record<string, unknown>>;
    /** Describes the module or file that declares the entry. */
    readonly source: string;
    listener: (event: BaseEvent) => unknown;
  };
}

interface Setup {
  readonly references: readonly Reference[];
  readonly root: string;
  /** The sources that are merged after the modules' own; the application's options come last. */
  laterSources(): Promise<ConfigSource[]>;
}

/** Loads modules, each after its dependencies, and merges their configuration. A module's `init` can listen to its events. */
export class ModuleManager extends EventManagerAware<ModuleEvents> {
  /** @internal The config sources, in merging order. */
  readonly sources: ConfigSource[] = [];
  /** @internal */
  config: Readonly<Record<string, unknown>> = {};
  /** @internal By the key that marks an entry of each kind. */
  readonly entryKinds: Map<string, EntryKind> = new Map();
  readonly #setup: Setup;
  readonly #loaded = new Map<string, LoadableModule>();
  readonly #resolved = new Map<Reference, LoadableModule>();
  readonly #instances = new Map<unknown, LoadableModule>();
  readonly #loading: string[] = [];
  #isLoaded = false;
  #listed: Map<unknown, Reference> | undefined;

  /** @internal */
  constructor(setup: Setup) {
    super();
    this.#setup = setup;
    this.events.addIdentifiers(['module_manager']);
    const on = <Name extends keyof ModuleEvents>(
      event: Name,
      name: string,
      priority: number,
      listener: (params: ModuleEvents[Name]) => unknown,
    ): void => {
      const call = (e: BaseEvent<unknown, ModuleEvents[Name]>): unknown => listener(e.params);
      this.events.attachFor(Origin.belfry, event, call, { name: `belfry.${name}`, priority });
    };
    on('loadModules', 'load-modules', 1, () => this.#loadAll());
    on('loadModules', 'collect-config', -1000, () => this.#collectConfig());
    // This priority is below the default, so that a custom resolver is asked first.
    on('loadModule.resolve', 'resolve-module', -1, ({ reference }) =>
      typeof reference === 'string' ? findModule(reference, setup.root) : reference,
    );
    on('loadModule', 'init-module', 1, ({ module }) => onBehalfOf(module, () => module.init?.(this)));
    on('loadModule', 'read-config', 1, ({ module }) => this.#readConfig(module));
    on('mergeConfig', 'merge-config', 1000, (params) => (params.config = mergeConfig(this.sources)));
  }

  /** The modules that are loaded so far, in order. */
  get modules(): readonly LoadableModule[] {
    return [...this.#loaded.values()];
  }

  /**
   * Makes the `listeners` entries that have `key` a kind of their own. Call it in a module's `init`.
   *
   * @example
   * moduleManager.addEntryKind<{ log: string }>('log', {
   *   shape: { log: 'string' },
   *   complete: ({ log }) => ({ listener: () => console.log(log) }),
   *   describe: ({ log }) => `logs "${log}"`,
   * });
   */
  addEntryKind<Entry = Readonly<Record<string, unknown>>>(key: string, kind: EntryKind<Entry>): void {
    const invalid = (problem: string): BelfryError =>
      new BelfryError('BELFRY_INVALID_ARGUMENT', `The entry kind "${key}" ${problem}.`);
    if (this.#isLoaded) throw invalid("comes too late: add it in a module's init()");
    if (this.entryKinds.has(key)) throw invalid('is added twice');
    if (!isPlainObject(kind?.shape) || !Object.hasOwn(kind.shape, key)) throw invalid(`needs a "shape" with "${key}"`);
    if (typeof kind.complete !== 'function' || typeof kind.describe !== 'function')
      throw invalid('needs the functions "complete" and "describe"');
    this.entryKinds.set(key, kind as EntryKind);
  }

  /** @internal */
  async load(): Promise<void> {
    await this.events.trigger('loadModules');
    await this.events.trigger('loadModules.post');
    this.#isLoaded = true;
  }

  async #loadAll(): Promise<void> {
    for (const reference of this.#setup.references) await this.#load(await this.#resolve(reference));
  }

  async #load(module: LoadableModule): Promise<void> {
    const { name } = module;
    const earlier = this.#loaded.get(name);
    if (earlier === module) return;
    if (earlier) throw new BelfryError('BELFRY_INVALID_MODULE', `Two different modules have the name "${name}".`);
    if (this.#loading.includes(name)) {
      const cycle = [...this.#loading.slice(this.#loading.indexOf(name)), name].join(' -> ');
      throw new BelfryError('BELFRY_MODULE_CYCLE', `Modules depend on each other in a circle: ${cycle}.`);
    }
    this.#loading.push(name);
    for (const dependency of module.dependencies ?? []) {
      await this.#load(await this.#resolve(this.#listedAs(dependency)));
    }
    this.#loading.pop();
    this.#loaded.set(name, module);
    watchLaminasMethods(module);
    await this.events.trigger('loadModule', this, { name, module });
  }

  /** A name refers first to a loaded or listed module with that name, and only then to a folder or a package. */
  async #resolve(reference: Reference): Promise<LoadableModule> {
    const module = typeof reference === 'string' ? await this.#named(reference) : await this.#triggerResolve(reference);
    if (module) return module;
    const names = [
      ...this.#loaded.keys(),
      ...[...this.#listedIndex().keys()].filter((key) => typeof key === 'string'),
      ...moduleFolders(this.#setup.root),
    ];
    const dependent = this.#loading.at(-1);
    throw new BelfryError(
      'BELFRY_UNKNOWN_MODULE',
      `${describeValue(reference)}${dependent ? `, which the module ${dependent} depends on,` : ''} is no listed module, no folder in modules/ with a module.ts, and no installed package.`,
      {
        hint: didYouMean(
          typeof reference === 'string' ? reference : '',
          names.filter((name) => name !== dependent),
        ),
      },
    );
  }

  async #named(name: string): Promise<LoadableModule | undefined> {
    const known = this.#loaded.get(name) ?? (await this.#triggerResolve(this.#listedAs(name)));
    if (known || this.#setup.references.includes(name)) return known;
    // The module of a listed package may have a different name from the package.
    for (const listed of this.#setup.references) {
      const module = typeof listed === 'string' ? await this.#triggerResolve(listed) : undefined;
      if (module?.name === name) return module;
    }
    return undefined;
  }

  /**
   * Returns the listed module that satisfies a dependency: for a name, the module with that name, and for a class, any
   * listed instance or subclass of it.
   */
  #listedAs(reference: Reference): Reference {
    return this.#listedIndex().get(reference) ?? reference;
  }

  async #triggerResolve(reference: Reference): Promise<LoadableModule | undefined> {
    if (this.#resolved.has(reference)) return this.#resolved.get(reference);
    const name = typeof reference === 'string' ? reference : undefined;
    const isModule = (result: unknown): boolean =>
      typeof result === 'function' || typeof (result as Partial<LoadableModule> | undefined)?.name === 'string';
    const { last } = await this.events.triggerUntil(isModule, 'loadModule.resolve', this, { reference, name });
    if (last == null && name !== undefined) return undefined;
    const module = this.#instance(last, name);
    this.#resolved.set(reference, module);
    return module;
  }

  /** Indexes the listed classes and objects by their names, and by each class that they are an instance of. */
  #listedIndex(): Map<unknown, Reference> {
    if (this.#listed) return this.#listed;
    const listed = this.#setup.references.filter((each) => typeof each !== 'string').toReversed();
    const index = new Map<unknown, Reference>();
    for (const reference of listed) {
      const module = this.#instance(reference);
      index.set(module.name, reference);
      for (const target of identifiersOf(Object.getPrototypeOf(module) as object, undefined))
        index.set(target, reference);
    }
    for (const reference of listed) index.set(reference, reference);
    return (this.#listed = index);
  }

  #instance(given: unknown, name?: string): LoadableModule {
    const module = this.#instances.get(given) ?? toModule(given, name);
    this.#instances.set(given, module);
    return module;
  }

  async #readConfig(module: LoadableModule): Promise<void> {
    const config = await onBehalfOf(module, () => module.getConfig?.());
    if (config === undefined) return;
    if (!isPlainObject(config)) {
      throw new BelfryError(
        'BELFRY_INVALID_CONFIG',
        `getConfig() of the module ${module.name} must give a plain object, but gave ${describeValue(config)}.`,
      );
    }
    this.sources.push({ module: module.name, config });
  }

  async #collectConfig(): Promise<void> {
    this.sources.push(...(await this.#setup.laterSources()));
    const params: ModuleEvents['mergeConfig'] = {
      config: {},
      add: (config) => {
        this.sources.splice(-1, 0, { file: 'a mergeConfig listener', config: config as Record<string, unknown> });
        params.config = mergeConfig(this.sources);
      },
    };
    await this.events.trigger('mergeConfig', this, params);
    this.config = params.config;
  }
}

/** Runs a module's own code, so that the listeners it attaches have the module as their origin. */
export function onBehalfOf<Result>(module: LoadableModule, work: () => Result): Result {
  return new Scope(currentScope()!.shared, false, { module: module.name }).run(work);
}
