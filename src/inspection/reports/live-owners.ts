import { EventManager } from '../../events/internal.ts';
import {
  AbstractController,
  type ApplicationParts,
  type ControllerEntry,
  type EventOwner,
  eventOwners,
} from '../../mvc/internal.ts';
import type { ServiceDefinition, ServiceScope } from '../../services/index.ts';
import { definitionText } from './source-text.ts';

const CHANGES_OWN_EVENTS = /\bevents\s*\.(?:attach|detach|clearListeners|(?:add|set)Identifiers)\(|\bidentifiers:/;

/**
 * Like `eventOwners`, but includes the listeners and identifiers that constructors and factories add. An object is
 * built, in the request `scope`, only if its source code shows that it adds some. If building fails, the manager of its
 * class is used.
 */
export function liveOwners(parts: ApplicationParts, scope: ServiceScope): EventOwner[] {
  const { services, controllers } = parts;
  const build = (definition: ServiceDefinition, make: () => unknown): unknown => {
    try {
      return CHANGES_OWN_EVENTS.test(definitionText(definition)) ? make() : undefined;
    } catch {
      return undefined;
    }
  };

  const live: EventOwner[] = [];
  for (const definition of services.providers.all()) {
    if (definition.useToken || !definition.wiresEvents || definition.isBuilt) continue;
    const instance = build(definition, () => services.resolve(definition));
    const events: unknown = instance instanceof EventManager ? instance : Reflect.get(Object(instance), 'events');
    if (events instanceof EventManager && !definition.isBuilt)
      live.push({ label: definition.name, kind: 'service', events: events as EventManager });
  }
  const ofControllers = new Map<unknown, EventManager>();
  for (const entry of controllers.entries) {
    const controller = build(entry.definition, () => services.create(entry.definition, scope));
    if (controller instanceof AbstractController) ofControllers.set(entry.eventsOfClass(), eventsOf(controller, entry));
  }

  const known = eventOwners(parts)
    .filter(({ label, kind }) => kind !== 'service' || !live.some((source) => source.label === label))
    .map((source) => ({ ...source, events: ofControllers.get(source.events) ?? source.events }));
  return [...known, ...live];
}

/** Returns the controller's events, with the identifiers that a dispatch would add. */
function eventsOf(controller: AbstractController, entry: ControllerEntry): EventManager {
  const { events } = controller;
  events.setIdentifiers([...entry.eventsFor(controller).identifiers, ...events.identifiers]);
  events.guardIdentifiers = entry.eventsFor(controller).guardIdentifiers;
  return events as EventManager;
}
