import { type Class, EventManager, EventManagerAware, identifiersOf } from '../../events/internal.ts';
import { isControllerClass } from './entry-targets.ts';
import type { ApplicationParts } from './parts.ts';

/** An object that triggers events, with a manager that has the listeners it would call. */
export interface EventOwner {
  readonly label: string;
  readonly kind: 'application' | 'controller' | 'service';
  readonly events: EventManager;
}

/**
 * Lists the application, its controllers and its event-aware services, including the view. It builds no service. A
 * service that is not built yet gets a substitute manager, which has only its shared listeners.
 */
export function eventOwners(parts: ApplicationParts): EventOwner[] {
  const { controllers, services } = parts;
  const sources: EventOwner[] = [
    { label: 'Application', kind: 'application', events: parts.events as unknown as EventManager },
  ];
  for (const entry of controllers.entries) {
    sources.push({
      label: entry.class?.name ?? entry.definition.name,
      kind: 'controller',
      events: entry.eventsOfClass() as EventManager,
    });
  }
  const seen = new Set(sources.map(({ events }) => events));
  for (const definition of services.providers.all()) {
    if (definition.useToken || !definition.wiresEvents) continue;
    const instance = definition.isBuilt ? definition.instance : definition.given?.value;
    const target = definition.useClass ?? definition.token;
    const events = instance === undefined ? managerIfEventAware(target, parts) : managerOf(instance);
    if (events === undefined || seen.has(events)) continue;
    seen.add(events);
    sources.push({ label: definition.name, kind: isControllerClass(target) ? 'controller' : 'service', events });
  }
  return sources;
}

/** Returns a manager with the identifiers that an instance of the class would have. */
export function managerOfClass(target: Class, parts: ApplicationParts): EventManager {
  if (isControllerClass(target)) return parts.controllers.managerForClass(target) as EventManager;
  return new EventManager({
    shared: parts.shared,
    identifiers: identifiersOf(target.prototype as object, parts.shared),
  });
}

/** A class that has `events` in a field does not count, since only an instance shows that. */
export function isEventAwareClass(target: unknown): target is Class {
  return typeof target === 'function' && target.prototype instanceof EventManagerAware;
}

function managerIfEventAware(target: unknown, parts: ApplicationParts): EventManager | undefined {
  return isEventAwareClass(target) ? managerOfClass(target, parts) : undefined;
}

export function managerOf(instance: unknown): EventManager | undefined {
  if (instance instanceof EventManager) return instance as EventManager;
  const isAware =
    instance instanceof EventManagerAware ||
    (typeof instance === 'object' && instance !== null && Object.hasOwn(instance, 'events'));
  const events: unknown = isAware ? Reflect.get(instance, 'events') : undefined;
  return events instanceof EventManager ? (events as EventManager) : undefined;
}
