import { didYouMean, likelyTypo } from '../../errors/index.ts';
import { type EventManager, type Identifier, identifiersOf, type Slot } from '../../events/internal.ts';
import { type ServiceDefinition, tokenName } from '../../services/index.ts';
import { View } from '../../view/index.ts';
import { AbstractController } from '../model/abstract-controller.ts';
import { LIFECYCLE_EVENTS } from '../model/mvc-event.ts';
import {
  BASE_CONTROLLERS,
  controllerModuleNames,
  intendedEvent,
  isControllerClass,
  VIEW_EVENTS,
} from './entry-targets.ts';
import { isEventAwareClass, managerOf } from './event-owners.ts';
import { intendedDeclaration, isTriggeredInCode } from './event-typos.ts';
import { inFakeRequest } from './fake-request.ts';
import type { ApplicationParts } from './parts.ts';

/** A service of a module may well trigger an event of its own under one of these names. */
const COMMON_EVENT_NAMES = ['render', 'finish', 'shutdown'];

/** The identifiers that controllers and services have once they are built. */
interface BuiltIdentifiers {
  readonly byControllers: Set<Identifier>;
  readonly byServices: Set<Identifier>;
}

/** Explains why nothing can trigger a listener. Each explanation is a sentence, with the fix on the next line. */
export class Reachability {
  readonly #parts: ApplicationParts;
  #inUse: BuiltIdentifiers | undefined;
  #classNames: Set<string> | undefined;

  constructor(parts: ApplicationParts) {
    this.#parts = parts;
  }

  /** `manager` is the one that the listener is attached to. A shared listener has none. */
  problemOf(slot: Slot, manager: EventManager | undefined): string | undefined {
    return this.#ofDeclarations(slot.event) ?? this.#ofTarget(slot, manager);
  }

  #ofDeclarations(event: string): string | undefined {
    const meant = intendedDeclaration(event, this.#parts);
    if (meant === undefined || isTriggeredInCode(event, this.#parts)) return undefined;
    const [module] = this.#parts.declaredEvents.get(meant)!.modules;
    return `no module declares "${event}".\nDid you mean "${meant}", which the module ${module} declares?`;
  }

  #ofTarget(slot: Slot, manager: EventManager | undefined): string | undefined {
    const { identifier, event } = slot;
    const owner = manager?.owner as object | undefined;
    if (manager !== undefined) return owner == null ? undefined : this.#ofClass(owner.constructor as Identifier, slot);
    if (identifier === '*') return this.#typo(event, [...LIFECYCLE_EVENTS, ...VIEW_EVENTS]);
    return typeof identifier === 'function' ? this.#ofClass(identifier, slot) : this.#ofName(identifier, slot);
  }

  #ofClass(target: Identifier, { event, registration }: Slot): string | undefined {
    const { application, modules } = this.#parts;
    if (target === application.constructor) return this.#typo(event, LIFECYCLE_EVENTS);
    if (isControllerClass(target)) return this.#ofController(tokenName(target), event);
    const isLifecycleEvent = LIFECYCLE_EVENTS.includes(event);
    if (target === View) return isLifecycleEvent ? onlyApplication('View', event) : this.#typo(event, VIEW_EVENTS);
    const module = isLifecycleEvent ? modules.find((each) => each.constructor === target) : undefined;
    if (module !== undefined && !isEventAwareClass(target))
      return `a module's class triggers no events.\nTo hear the module's controllers, give its name, "${module.name}".`;
    if (!registration.isGuard || AbstractController.prototype instanceof (target as Function)) return undefined;
    return `${tokenName(target)} is no controller.\nGive a controller's class or a module's name.`;
  }

  #ofName(identifier: string | symbol, { event, registration }: Slot): string | undefined {
    const name = typeof identifier === 'string' ? `"${identifier}"` : identifier.toString();
    const ofControllers: ReadonlySet<Identifier> = controllerModuleNames(this.#parts);
    const modules = this.#parts.modules.map((module) => module.name);
    const lifecycleEvent = LIFECYCLE_EVENTS.includes(event) ? event : intendedEvent(event, LIFECYCLE_EVENTS);
    const isClassName = typeof identifier === 'string' && this.#isClassName(identifier);
    const isKnown = ofControllers.has(identifier) || modules.includes(identifier as string);
    const isTypo = typeof identifier === 'string' && !isKnown && isTypoOfModule(identifier, modules);
    // Any object may have any name as an identifier, so an unknown name is reported only in these cases.
    const isSuspect = isKnown
      ? lifecycleEvent !== undefined
      : isClassName || isTypo || lifecycleEvent === 'dispatch' || registration.isGuard;
    if (!isSuspect || (event === 'dispatch' && ofControllers.has(identifier))) return undefined;

    const { byControllers, byServices } = this.#build();
    const isOnController = ofControllers.has(identifier) || byControllers.has(identifier);
    if (byServices.has(identifier) && !registration.isGuard && (!isOnController || COMMON_EVENT_NAMES.includes(event)))
      return undefined;
    if (isOnController) return this.#ofController(name, event);
    if (isKnown)
      return `the module ${name} has no controllers.\nTo hear every request, attach it to the application, with no target.`;
    const hint = isClassName ? 'Give the class itself, not its name.' : didYouMean(tokenName(identifier), modules);
    return `no controller or service carries the identifier ${name}.\n${hint ?? ''}`;
  }

  #ofController(name: string, event: string): string | undefined {
    if (event === 'dispatch') return undefined;
    return LIFECYCLE_EVENTS.includes(event) ? onlyApplication(name, event) : this.#typo(event, LIFECYCLE_EVENTS);
  }

  #typo(event: string, known: readonly string[]): string | undefined {
    const meant = this.#parts.declaredEvents.has(event) ? undefined : intendedEvent(event, known);
    return meant && `nothing triggers "${event}".\nDid you mean "${meant}"?`;
  }

  /** Code ported from PHP may include the namespace in the name. */
  #isClassName(identifier: string): boolean {
    this.#classNames ??= new Set([
      ...Object.keys(BASE_CONTROLLERS),
      ...this.#definitions().flatMap(({ useClass, token }) => {
        const target = useClass ?? token;
        return typeof target === 'function' ? identifiersOf(target.prototype as object, undefined).map(tokenName) : [];
      }),
    ]);
    return this.#classNames.has(identifier.split('\\').at(-1)!);
  }

  /**
   * A constructor or a factory may add identifiers. So everything that may have `events` is built once, before a
   * listener is reported.
   */
  #build(): BuiltIdentifiers {
    if (this.#inUse !== undefined) return this.#inUse;
    const inUse = (this.#inUse = { byControllers: new Set<Identifier>(), byServices: new Set<Identifier>() });
    const { services, shared } = this.#parts;
    const named = new Set(shared.registry.slots(undefined).map(({ identifier }) => identifier));
    const mayHaveEvents = ({ useClass, token, isBuilt, given, name }: ServiceDefinition): boolean =>
      isBuilt || given !== undefined || isEventAwareClass(useClass ?? token) || named.has(name);
    inFakeRequest(this.#parts, (scope) => {
      for (const definition of this.#definitions()) {
        const isController = !definition.wiresEvents;
        try {
          if (!isController && !mayHaveEvents(definition)) continue;
          const instance = isController ? services.create(definition, scope) : services.resolve(definition);
          const found = instance instanceof AbstractController ? inUse.byControllers : inUse.byServices;
          for (const identifier of managerOf(instance)?.identifiers ?? []) found.add(identifier);
        } catch {
          // The service needs a real request, so its identifiers stay unknown.
        }
      }
    });
    return inUse;
  }

  #definitions(): ServiceDefinition[] {
    const { services, controllers } = this.#parts;
    const all = new Set([...services.providers.all(), ...controllers.entries.map(({ definition }) => definition)]);
    return [...all].filter(({ useToken }) => useToken === undefined);
  }
}

/** A name such as `order.7` or `order:x` is built from a module's name on purpose. */
function isTypoOfModule(identifier: string, modules: readonly string[]): boolean {
  const meant = likelyTypo(identifier, modules);
  return (
    meant !== undefined && !(identifier.startsWith(meant) && /^(\d|[._:-]\w)/.test(identifier.slice(meant.length)))
  );
}

function onlyApplication(name: string, event: string): string {
  const fix = name === 'View' ? '' : ' A controller triggers "dispatch".';
  return `it waits for "${event}" on ${name}, but only the application triggers that.\nAttach it to the application, with no target.${fix}`;
}
