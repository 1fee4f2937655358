import { type Class, EventManager, requestScopeOf, type Slot } from '../../events/internal.ts';
import {
  type ApplicationParts,
  type EventOwner,
  inFakeRequest,
  LIFECYCLE_EVENTS,
  managerOfClass,
} from '../../mvc/internal.ts';
import { tokenName } from '../../services/index.ts';
import { ListenerDescriber, withDisabled } from './describe-listener.ts';
import { liveOwners } from './live-owners.ts';
import { paramsText } from './params-text.ts';
import type { EventReference, ListenerReference } from './references.ts';

type Kind = EventReference['kind'];

/** Lists every listener of the application. Objects that have the same listeners for an event share one entry. */
export function referenceOfApplication(parts: ApplicationParts): EventReference[] {
  return inFakeRequest(parts, (scope) => {
    const sources = liveOwners(parts, scope);
    const describer = new ListenerDescriber(parts);
    const entries = new Map<string, EventReference & { sources: string[] }>();
    const add = (label: string, kind: Kind, events: EventManager, event: string): void => {
      const listeners = listenersOf(events, event, describer);
      const key = JSON.stringify([kind, event, listeners]);
      if (!entries.has(key)) entries.set(key, { event, sources: [], kind, listeners, ...declarationOf(event, parts) });
      if (!entries.get(key)!.sources.includes(label)) entries.get(key)!.sources.push(label);
    };

    const shared = parts.shared.registry.slots(scope);
    const unmatched = new Set(shared);
    for (const source of sources) {
      const matching = shared.filter((slot) => concerns(slot, source));
      for (const slot of matching) unmatched.delete(slot);
      for (const event of namesOf([...source.events.registry.slots(scope), ...matching]))
        add(source.label, source.kind, source.events, event);
    }
    for (const { identifier, event } of unmatched) {
      const events =
        typeof identifier === 'function'
          ? managerOfClass(identifier as Class, parts)
          : new EventManager({ shared: parts.shared, identifiers: identifier === '*' ? [] : [identifier] });
      add(identifier === '*' ? 'any identifier' : tokenName(identifier), 'shared', events, event);
    }
    const listed = new Set([...entries.values()].map(({ event }) => event));
    for (const event of parts.declaredEvents.keys())
      if (!listed.has(event)) add('Application', 'application', parts.events as unknown as EventManager, event);
    return [...entries.values()];
  });
}

/** The listeners of one manager, with those of the request that is being served. */
export function referenceOfManager(parts: ApplicationParts, events: EventManager): EventReference[] {
  const request = requestScopeOf(events.shared);
  const inUse = [...events.identifiers, '*'];
  const shared = events.shared?.registry.slots(request).filter(({ identifier }) => inUse.includes(identifier)) ?? [];
  const describer = new ListenerDescriber(parts);
  return namesOf([...events.registry.slots(request), ...shared]).map((event) => ({
    event,
    sources: [tokenName(events.identifiers[0] ?? 'EventManager')],
    kind: events === (parts.events as unknown) ? 'application' : 'service',
    listeners: listenersOf(events, event, describer),
    ...declarationOf(event, parts),
  }));
}

function declarationOf(event: string, { declaredEvents }: ApplicationParts): Pick<EventReference, 'declared'> {
  const { modules, schema } = declaredEvents.get(event) ?? {};
  return modules ? { declared: { modules, params: schema ? paramsText(schema) : undefined } } : {};
}

/** Whether the lifecycle triggers the event on an object of this kind. */
export function triggersInLifecycle(kind: EventOwner['kind'], event: string): boolean {
  return kind === 'application' ? LIFECYCLE_EVENTS.includes(event) : kind === 'controller' && event === 'dispatch';
}

/**
 * Whether to list a shared listener under an object. Many objects match a module's name or `*` but never trigger the
 * event.
 */
function concerns({ identifier, event }: Slot, { kind, events }: EventOwner): boolean {
  if (identifier === '*') return triggersInLifecycle(kind, event);
  if (!events.identifiers.includes(identifier)) return false;
  return typeof identifier === 'function' || !LIFECYCLE_EVENTS.includes(event) || triggersInLifecycle(kind, event);
}

/** Returns the event names. The lifecycle's events come first, in their own order. */
function namesOf(slots: readonly Slot[]): string[] {
  const names = new Set(slots.map(({ event }) => event));
  return [...LIFECYCLE_EVENTS.filter((name) => names.delete(name)), ...names];
}

function listenersOf(events: EventManager, event: string, describer: ListenerDescriber): ListenerReference[] {
  const request = requestScopeOf(events.shared);
  const order = events.registrations(event, request);
  const disabled = events.candidates(event, request).filter((each) => !order.includes(each));
  return withDisabled(order, disabled).map((registration) => describer.describe(registration));
}
