import { invalidArgument } from '../../errors/index.ts';
import { type Class, EventManager, EventManagerAware, type ListenerInfo } from '../../events/internal.ts';
import { type ApplicationParts, type MvcEvent, withoutSecrets } from '../../mvc/internal.ts';
import { ListenerDescriber } from './describe-listener.ts';
import { referenceOfApplication, referenceOfManager } from './event-reference.ts';
import type { EventReference, ListenerReference, NotFoundReference, RouteReference } from './references.ts';

/** The events through which a module adds to what the tools show. */
export interface InspectorEvents {
  /**
   * Push a short text onto `requires` for each requirement of the route. `controller` is `undefined` if the URL chooses
   * it.
   */
  describeRoute: {
    readonly name: string;
    readonly methods: readonly string[] | undefined;
    readonly defaults: Readonly<Record<string, unknown>>;
    readonly parameters: readonly string[];
    readonly controller: Class | undefined;
    readonly requires: string[];
  };
  /** Push a sentence onto `findings` for each thing that would fail later or never run. */
  check: {
    readonly findings: string[];
    /**
     * Finds the calls whose first argument is a string literal. A name such as `t` finds a helper in the application's
     * templates, and one such as `translator.t` finds a method in its code. `place` is the file and the line.
     */
    readonly findCalls: (name: string) => { argument: string; place: string }[];
  };
  /**
   * Call `declare` to write `.belfry/<name>.d.ts`. `belfry types` opens no database and runs no `onBootstrap`, so attach
   * the listener with a `listeners` entry or `@listen`.
   */
  types: { readonly declare: (name: string, text: string) => void };
}

/** Describes what an application would run, and why. The `belfry` command and devtools are built on it. */
export class Inspector extends EventManagerAware<InspectorEvents> {
  readonly #parts: ApplicationParts;

  /** @internal */
  constructor(parts: ApplicationParts) {
    super();
    this.#parts = parts;
  }

  /**
   * Returns the listeners of each event in running order. Without `events`, it covers the application, its controllers
   * and its services.
   */
  listeners<Events extends object>(events?: EventManager<Events>): EventReference[] {
    if (events === undefined) return referenceOfApplication(this.#parts);
    if (!(events instanceof EventManager)) throw invalidArgument('What to list', 'an EventManager', events);
    return referenceOfManager(this.#parts, events as unknown as EventManager);
  }

  /** Adds the module, file, line and constraints to the listeners that an observer has received. */
  describe(listeners: readonly ListenerInfo[]): ListenerReference[] {
    const describer = new ListenerDescriber(this.#parts);
    return listeners.map((listener) => describer.describeInfo(listener));
  }

  /** Returns the routes in the order in which the router tries them. */
  async routes(): Promise<RouteReference[]> {
    const { routeReferences } = await import('./route-reference.ts');
    return routeReferences(this.#parts, this);
  }

  /** @internal Explains the 404 of a request for which there is no route, controller or action. */
  async explainNotFound(e: MvcEvent): Promise<NotFoundReference> {
    const { explainNotFound } = await import('./not-found.ts');
    return explainNotFound(this.#parts, e);
  }

  /**
   * Returns a copy of the data that is safe to show. Fields with a secret's name, and passwords in URLs, are masked.
   */
  mask(value: unknown): unknown {
    return withoutSecrets(value);
  }
}
