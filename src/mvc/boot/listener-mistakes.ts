import { BelfryError } from '../../errors/index.ts';
import { type Attached, type EventManager, Origin, type Registration, type Slot } from '../../events/internal.ts';
import { contextOf } from '../model/request-scope.ts';
import { eventOwners } from './event-owners.ts';
import { ACTION_PRIORITY, checkNewGuard, GUARDED_EVENTS } from './guard-check.ts';
import { allManagers, checkOrders } from './listener-checks.ts';
import type { ApplicationParts } from './parts.ts';
import { Reachability } from './reachability.ts';

/** The listener that each `BELFRY_UNREACHABLE_LISTENER` is about, so that `belfry check` does not list it twice. */
export const listenerOfMistake = new WeakMap<BelfryError, Registration>();

/**
 * Checks every listener that the boot has attached, and from then on each new one. A plain listener that cannot do its
 * job is a mistake. A guard that cannot is an error, with or without `strict`.
 */
export function watchListeners(parts: ApplicationParts): void {
  const { shared } = parts;
  const reachability = new Reachability(parts);
  const check = (slot: Slot, manager?: EventManager): void => {
    if (slot.registration.origin === Origin.belfry || shared.disabled.has(slot.registration.name)) return;
    if (!isExempt(slot.registration))
      reportUnreachable(parts, slot.registration, reachability.problemOf(slot, manager));
  };

  for (const { events } of eventOwners(parts)) for (const slot of events.registry.slots(undefined)) check(slot, events);
  for (const slot of shared.registry.slots(undefined)) check(slot);
  reportLostListeners(parts);

  shared.onAttach = (attached, manager) => {
    const { registration, slots } = attached;
    checkNewGuard(attached);
    for (const slot of slots) check(slot, manager);
    if (registration.isGuard && registration.isConstrained)
      checkOrders(manager ? [manager] : allManagers(parts), slots);
    if (attached.endsWith !== undefined) checkRequestListener(parts, attached, manager);
  };
}

/** An add-on may listen to another one that is not installed. */
function isExempt({ optional, name }: Registration): boolean {
  return optional || name.startsWith('belfry.');
}

function reportUnreachable({ mistakes }: ApplicationParts, listener: Registration, problem: string | undefined): void {
  if (problem === undefined) return;
  const error = new BelfryError(
    'BELFRY_UNREACHABLE_LISTENER',
    `The ${listener.isGuard ? 'guard' : 'listener'} ${String(listener)} never runs: ${problem.trimEnd()} If that is as meant, add "optional: true".`,
  );
  if (listener.isGuard) throw error;
  listenerOfMistake.set(error, listener);
  mistakes.report(error);
}

/** A listener that is attached during a request ends with that request. */
function checkRequestListener(
  parts: ApplicationParts,
  { registration, slots, endsWith }: Attached,
  manager?: EventManager,
): void {
  const events = slots.map(({ event }) => event);
  if (!events.every((event) => GUARDED_EVENTS.includes(event))) return;
  const context = contextOf(endsWith);
  const isOnApplication = manager === (parts.events as unknown);
  // A trigger calls the listeners that were there when it began.
  const hasBegun = (event: string): boolean =>
    isOnApplication ? event === 'route' || context?.phase !== 'route' : context?.event.controller !== undefined;
  const isTooLate = context !== undefined && events.every(hasBegun);
  const isOnOwner = manager !== undefined && !isOnApplication;

  if (
    isTooLate &&
    !isExempt(registration) &&
    (isOnApplication || (isOnOwner && manager.owner === context.event.controller))
  ) {
    const fix = isOnOwner ? 'Attach it in the constructor.' : `Attach it in onBootstrap, or with scope: 'application'.`;
    reportUnreachable(
      parts,
      registration,
      `it was attached when its request had already begun "${events.join('" and "')}", and it ends with that request.\n${fix}`,
    );
  } else if (!isOnOwner && (registration.isGuard || (isTooLate && events.includes('dispatch')))) {
    parts.mistakes.warn(
      new BelfryError(
        'BELFRY_GUARD_ENDS_WITH_REQUEST',
        `${String(registration)} was attached during a request and ends with it, so it guards no other request.`,
        {
          hint: `Attach it in onBootstrap, or with scope: 'application'. If it is for this request alone, say scope: 'request'.`,
        },
      ),
    );
  }
}

/**
 * A subclass does not have the module names of its base classes as identifiers. It keeps the guards on those names, but
 * loses the plain listeners.
 */
function reportLostListeners({ controllers, shared, mistakes }: ApplicationParts): void {
  const candidates = shared.registry.slots(undefined).filter(({ identifier, event, registration }) => {
    const isBeforeAction = registration.priority > ACTION_PRIORITY && !registration.after.includes('belfry.action');
    const mayRun = !isExempt(registration) && !shared.disabled.has(registration.name);
    return typeof identifier === 'string' && (event === 'dispatch' || event === '*') && isBeforeAction && mayRun;
  });
  for (const entry of candidates.length > 0 ? controllers.entries : []) {
    const events = entry.eventsOfClass();
    const inherited = events.guardIdentifiers.filter((module) => !events.identifiers.includes(module));
    const kept = inherited.length > 0 ? events.candidates('dispatch') : [];
    for (const { identifier, registration } of candidates) {
      if (!inherited.includes(identifier) || kept.includes(registration)) continue;
      mistakes.report(
        new BelfryError(
          'BELFRY_LOST_LISTENER',
          `${entry.class?.name} extends a controller of the module ${String(identifier)}, but is not in that module, so the listener ${String(registration)} does not run before its actions.`,
          {
            hint: 'If the listener is a guard, write it as { guard }, which covers subclasses. Otherwise make the base class its target, or add "optional: true".',
          },
        ),
      );
    }
  }
}
