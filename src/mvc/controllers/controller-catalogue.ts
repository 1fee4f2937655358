import { dashed } from '../../conventions/index.ts';
import { BelfryError } from '../../errors/index.ts';
import { type Class, EventManager, identifiersOf, type SharedEventManager } from '../../events/internal.ts';
import type { RouteParams } from '../../router/index.ts';
import { definitionFor, type ProviderRegistry, type ServiceDefinition, type Token } from '../../services/index.ts';
import { AbstractController, attachAction, type ControllerEvents } from '../model/abstract-controller.ts';
import type { MvcEvent } from '../model/mvc-event.ts';
import { AbstractActionController } from './abstract-action-controller.ts';
import { AbstractRestfulController, handlerName } from './abstract-restful-controller.ts';

const MAX_CACHED = 256;

/** Looks for mistakes in the controllers that are dispatched. */
export interface ControllerCheck {
  /** Runs before the first controller of a known class is built. */
  prepare(target: Class): void;
  /** Reports the controller's mistakes, and returns true if it has none. Under `strict`, a mistake throws. */
  passes(controller: object, ofClass: EventManager<ControllerEvents>): boolean;
}

/** One controller that can be dispatched: how it is built, and the listeners that all its instances have. */
export class ControllerEntry {
  readonly definition: ServiceDefinition;
  /** The modules that map, provide or route to it, in that order. The first is the folder of its templates. */
  readonly modules: string[] = [];
  readonly #shared: SharedEventManager;
  /** By prototype, because a factory may return instances of several classes. */
  readonly #events = new Map<object, EventManager<ControllerEvents>>();
  readonly #templates = new Map<string, { of: object; template: string }>();
  readonly #check: ControllerCheck | undefined;
  /** The prototype that passed the check last, so that an ordinary request pays for one comparison. */
  #passed: object | undefined;

  constructor(definition: ServiceDefinition, shared: SharedEventManager, check?: ControllerCheck) {
    this.definition = definition;
    this.#shared = shared;
    this.#check = check;
    if (this.class) check?.prepare(this.class);
  }

  /** Its class, where that is known without building one. */
  get class(): Class | undefined {
    const { useClass, token } = this.definition;
    return useClass ?? (typeof token === 'function' ? (token as Class) : undefined);
  }

  /**
   * Returns the manager that is used for a controller that has not accessed its own `events`. It caches the sorted
   * listeners.
   */
  eventsFor(controller: object): EventManager<ControllerEvents> {
    const prototype = Object.getPrototypeOf(controller) as object;
    const events = this.eventsOfClass(prototype);
    if (prototype !== this.#passed && this.#check?.passes(controller, events)) this.#passed = prototype;
    return events;
  }

  eventsOfClass(
    prototype: object = (this.class ?? AbstractActionController).prototype as object,
  ): EventManager<ControllerEvents> {
    let events = this.#events.get(prototype);
    if (events !== undefined) return events;
    const { token } = this.definition;
    // A controller that replaces another one also gets that controller's guards.
    const replaced = typeof token === 'function' ? identifiersOf(token.prototype as object, this.#shared) : [];
    events = new EventManager({
      shared: this.#shared,
      identifiers: [...identifiersOf(prototype, this.#shared), ...replaced, ...this.modules],
    });
    events.guardIdentifiers = events.identifiers.flatMap((each) => this.#shared.modulesOf.get(each) ?? []);
    attachAction(events);
    if (this.#events.size >= MAX_CACHED) this.#events.clear();
    this.#events.set(prototype, events);
    return events;
  }

  template(controller: { readonly name: string }, action: string): string {
    const known = this.#templates.get(action);
    if (known?.of === controller) return known.template;
    const parts = [this.modules[0], controller.name.replace(/(?<=.)Controller$/, ''), action];
    const template = parts.flatMap((part) => (part ? [dashed(part)] : [])).join('/');
    if (this.#templates.size < MAX_CACHED) this.#templates.set(action, { of: controller, template });
    return template;
  }
}

/** The application's controllers, by class and by their names in the `controllers` map. */
export class ControllerCatalogue {
  readonly #providers: ProviderRegistry;
  readonly #shared: SharedEventManager;
  /** The only string keys are the mapped names, because a URL can choose any of them. */
  readonly #byKey = new Map<unknown, ControllerEntry>();
  readonly #byDefinition = new Map<ServiceDefinition, ControllerEntry>();
  readonly #check: ControllerCheck;

  constructor(providers: ProviderRegistry, shared: SharedEventManager, check: ControllerCheck) {
    this.#check = check;
    this.#providers = providers;
    this.#shared = shared;
  }

  get names(): string[] {
    return [...this.#byKey.keys()].filter((key) => typeof key === 'string');
  }

  get entries(): ControllerEntry[] {
    return [...this.#byDefinition.values()];
  }

  /** Gives a controller a name that routes and URLs can use. */
  map(name: string, token: Token, neededBy: string): ControllerEntry {
    const entry =
      typeof token === 'function' ? this.find(token)! : this.#entryFor(this.#providers.require(token, neededBy));
    this.#byKey.set(name, entry);
    return entry;
  }

  /** The controller for a route's `controller` param: a mapped name, or any class. */
  find(key: unknown): ControllerEntry | undefined {
    const known = this.#byKey.get(key);
    if (known !== undefined || typeof key !== 'function') return known;
    const entry = this.#entryFor(this.#providers.find(key as Class) ?? definitionFor(key as Class, 'the controllers'));
    this.#byKey.set(key, entry);
    return entry;
  }

  /**
   * Returns a manager with the listeners that a controller of this class would have. It does not register the class.
   */
  managerForClass(target: Class): EventManager<ControllerEvents> {
    return (
      this.#byKey.get(target) ?? new ControllerEntry(definitionFor(target, 'a listener'), this.#shared)
    ).eventsOfClass();
  }

  /** Writes the default action into the params, so that a guard which looks at `action` sees the one that will run. */
  nameDefaultAction(params: RouteParams, controller: unknown = this.find(params.controller)?.class?.prototype): void {
    if (controller instanceof AbstractActionController && !(controller instanceof AbstractRestfulController))
      params.action = 'index';
  }

  /** Returns the default template of the event's controller and action. */
  templateFor({ controller, routeMatch, request }: MvcEvent): string | undefined {
    const entry = this.find(routeMatch?.params.controller);
    const target = entry?.class ?? controller?.constructor;
    if (entry === undefined || target === undefined) return undefined;
    const { params } = routeMatch!;
    const instance = controller ?? (target.prototype as object);
    const action =
      params.action ??
      (instance instanceof AbstractRestfulController ? handlerName(instance, request.method, params) : undefined);
    return entry.template(target, typeof action === 'string' ? action : '');
  }

  /** Whether a restful handler serves the event, rather than an action. */
  isRestfulDispatch(e: MvcEvent): boolean {
    return e.routeMatch?.params.action == null && this.isRestful(e);
  }

  /** Whether the request was routed to a restful controller, for a handler or for an action. */
  isRestful(e: MvcEvent): boolean {
    const params = e.routeMatch?.params;
    // A guard on the application answers before there is a controller.
    const controller: unknown = e.controller ?? this.find(params?.controller)?.class?.prototype;
    return controller instanceof AbstractRestfulController;
  }

  #entryFor(definition: ServiceDefinition): ControllerEntry {
    let entry = this.#byDefinition.get(definition);
    if (entry !== undefined) return entry;
    if (definition.isAsync || definition.given?.value instanceof AbstractController) {
      throw new BelfryError(
        'BELFRY_SHARED_CONTROLLER',
        `The controller ${definition.name} in ${definition.source} would be one object for all requests.`,
        {
          hint: 'Provide it with "useClass", or with a "useFactory" that is not async.',
        },
      );
    }
    definition.wiresEvents = false;
    this.#byDefinition.set(definition, (entry = new ControllerEntry(definition, this.#shared, this.#check)));
    return entry;
  }
}
