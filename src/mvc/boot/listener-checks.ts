import { BelfryError } from '../../errors/index.ts';
import { type Class, type EventManager, type Registration, requestScopeOf, type Slot } from '../../events/internal.ts';
import type { ServiceDefinition } from '../../services/index.ts';
import { eventOwners, isEventAwareClass, managerOf, managerOfClass } from './event-owners.ts';
import { unknownConstraint, unknownSwitch } from './known-names.ts';
import type { Switch } from './listener-list.ts';
import type { ApplicationParts } from './parts.ts';

const ACTIONS = ['belfry.action', 'belfry.dispatch'];

/**
 * Runs after `bootstrap`. Checks that every name in `before`, `after` and `enabled` exists, that no order is circular,
 * and that no guard runs after the action.
 */
export function checkListeners(parts: ApplicationParts, switches: readonly Switch[]): void {
  let managers = allManagers(parts);
  const unknownName = (): BelfryError | undefined =>
    unknownConstraint(parts, managers) ?? unknownSwitch(parts, managers, switches);
  let error = unknownName();
  const failure: { cause?: unknown } = {};
  for (const definition of error ? lazySingletons(parts) : []) {
    try {
      if (managerOf(parts.services.resolve(definition)) === undefined) continue;
    } catch (cause) {
      // If the service cannot be built, the unknown name is still reported, with this failure as a possible cause.
      failure.cause ??= cause;
    }
    managers = allManagers(parts);
    if ((error = unknownName()) === undefined) break;
  }
  if (error) throw Object.assign(error, failure);

  const constrained = [parts.shared, ...managers]
    .flatMap(({ registry }) => registry.slots(undefined))
    .filter(({ registration }) => registration.isConstrained);
  for (const { registration } of constrained) registration.namesVerified = true;
  checkOrders(managers, constrained);
}

/**
 * A service may attach the missing listener in its constructor, so singletons are built until the name turns up. Those
 * that extend `EventManagerAware` come first, then those that a listener has as its target. Any other class may have
 * `events` in a field.
 */
function lazySingletons({ services, shared }: ApplicationParts): ServiceDefinition[] {
  const targets = new Set<unknown>(shared.registry.slots(undefined).map(({ identifier }) => identifier));
  const rank = ({ useClass, token }: ServiceDefinition): number =>
    isEventAwareClass(useClass ?? token) ? 0 : targets.has(useClass ?? token) ? 1 : 2;
  return services.providers
    .all()
    .filter(
      (definition) =>
        definition.lifetime === 'singleton' && definition.wiresEvents && !definition.isBuilt && !definition.useToken,
    )
    .filter(({ useClass, token }) => typeof (useClass ?? token) === 'function')
    .sort((a, b) => rank(a) - rank(b));
}

/**
 * Sorts the listener lists to find cycles and late guards. Lists that differ only in listeners that no constraint names
 * are sorted once.
 */
export function checkOrders(managers: readonly EventManager[], constrained: readonly Slot[]): void {
  const events = new Set(constrained.map(({ event }) => event));
  const named = new Set(constrained.flatMap(({ registration }) => [...registration.before, ...registration.after]));
  const seen = new Set<string>();
  for (const manager of events.size > 0 ? managers : []) {
    for (const event of events.has('*') ? manager.eventNames() : events) {
      const involved = manager
        .candidates(event, requestScopeOf(manager.shared))
        .filter(
          ({ isConstrained, isGuard, name }) => isConstrained || isGuard || named.has(name) || ACTIONS.includes(name),
        );
      const key = `${event} ${involved.map(({ name, sequence }) => (ACTIONS.includes(name) ? name : sequence)).join()}`;
      if (seen.has(key) || !involved.some(({ isConstrained }) => isConstrained)) continue;
      const order = manager.registrations(event);
      const behind = event === 'dispatch' ? behindAction(order) : [];
      const guard = behind.find(({ isGuard, hasPriority, priority }) => isGuard || (hasPriority && priority > 0));
      if (guard) throw lateGuardError(guard, order);
      // Where the action itself was moved forward, it may pass other listeners in another list.
      if (!behind.some(({ isConstrained, priority }) => !isConstrained && priority > 0)) seen.add(key);
    }
  }
}

/** Returns the managers of all event owners, and one for each other class that a shared listener targets. */
export function allManagers(parts: ApplicationParts): EventManager[] {
  const managers = eventOwners(parts).map(({ events }) => events);
  const inUse = new Set(managers.flatMap(({ identifiers }) => identifiers));
  const others = new Set(
    parts.shared.registry
      .slots(undefined)
      .map(({ identifier }) => identifier)
      .filter((each) => typeof each === 'function' && !inUse.has(each)),
  );
  return [...managers, ...[...others].map((target) => managerOfClass(target as Class, parts))];
}

function behindAction(order: readonly Registration[]): Registration[] {
  const action = order.findIndex(({ name }) => ACTIONS.includes(name));
  return action === -1 ? [] : order.slice(action + 1);
}

function lateGuardError(guard: Registration, order: readonly Registration[]): BelfryError {
  return new BelfryError(
    'BELFRY_GUARD_AFTER_ACTION',
    `${String(guard)} has the priority ${guard.priority}, but "before" and "after" carry it behind the action, where it could refuse nothing. The order would be: ${order.map(({ name }) => name).join(', ')}.`,
    {
      hint: `Remove the constraint${guard.isGuard ? '' : ', or give the listener a negative priority if it is meant to follow the action'}.`,
    },
  );
}
