import { invalidArgument } from '../../errors/index.ts';
import { type Class, EventManager, EventManagerAware, type ListenerInfo } from '../../events/internal.ts';
import { type ApplicationParts, withoutSecrets } from '../../mvc/internal.ts';
import { ListenerDescriber } from './describe-listener.ts';
import { referenceOfApplication, referenceOfManager } from './event-reference.ts';
import type { EventReference, ListenerReference, RouteReference } from './references.ts';

/** The events through which a module adds to what the tools show. */
export interface InspectorEvents {
  /** Push words for what the route requires onto `requires`. `controller` is absent where the URL chooses it. */
  describeRoute: {
    readonly name: string;
    readonly methods: readonly string[] | undefined;
    readonly defaults: Readonly<Record<string, unknown>>;
    readonly parameters: readonly string[];
    readonly controller: Class | undefined;
    readonly requires: string[];
  };
  /** Push a sentence onto `findings` for each thing that would fail later or never run. */
  check: { readonly findings: string[] };
}

/** Tells what an application would run, and why. The `belfry` command and devtools are built on it. */
export class Inspector extends EventManagerAware<InspectorEvents> {
  readonly #parts: ApplicationParts;

  /** @internal */
  constructor(parts: ApplicationParts) {
    super();
    this.#parts = parts;
  }

  /** The listeners of each event in running order: of one manager, or else of the application, its controllers and its services. */
  listeners<Events extends object>(events?: EventManager<Events>): EventReference[] {
    if (events === undefined) return referenceOfApplication(this.#parts);
    if (!(events instanceof EventManager)) throw invalidArgument('What to list', 'an EventManager', events);
    return referenceOfManager(this.#parts, events as unknown as EventManager);
  }

  /** Tells more of the listeners that an observer was given: module, file and line, and constraints. */
  describe(listeners: readonly ListenerInfo[]): ListenerReference[] {
    const describer = new ListenerDescriber(this.#parts);
    return listeners.map((listener) => describer.describeInfo(listener));
  }

  /** The routes in the order tried. */
  async routes(): Promise<RouteReference[]> {
    const { routeReferences } = await import('./route-reference.ts');
    return routeReferences(this.#parts, this);
  }

  /** A copy of data that is safe to show: fields with a secret's name, and passwords in URLs, are masked. */
  mask(value: unknown): unknown {
    return withoutSecrets(value);
  }
}
