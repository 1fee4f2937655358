import { BelfryError, didYouMean } from '../../errors/index.ts';
import {
  ANONYMOUS,
  type EventManager,
  type Identifier,
  type Registration,
  type Slot,
  unknownNameError,
} from '../../events/internal.ts';
import { isControllerClass } from './entry-targets.ts';
import type { Switch } from './listener-list.ts';
import type { ApplicationParts } from './parts.ts';

/** Returns an error for the first name in `before` or `after` that no listener of the same trigger can have. */
export function unknownConstraint(parts: ApplicationParts, managers: readonly EventManager[]): BelfryError | undefined {
  const registries = [parts.shared, ...managers].map(({ registry }) => registry);
  // The name of a listener that was attached and detached during the boot is not a typo.
  const departed = new Set(registries.flatMap((registry) => [...registry.departedNames]));
  const owners = new Map<Identifier, EventManager[]>([['*', [...managers]]]);
  for (const manager of managers)
    for (const identifier of manager.identifiers) entryOf(owners, identifier, () => []).push(manager);

  const sharedSlots = parts.shared.registry.slots(undefined);
  const cache = new Map<unknown, Map<string, ReadonlySet<string>>>();
  const peers = new Map<Registration, ReadonlySet<string>[]>();
  const note = (slot: Slot, owner?: EventManager): void => {
    const { registration, identifier, event } = slot;
    if (!registration.isConstrained || registration.optional) return;
    const names = entryOf(
      entryOf(cache, owner ?? identifier, () => new Map()),
      event,
      () => {
        const known = owner ? [owner] : (owners.get(identifier) ?? []);
        const unforeseen = owner ? [] : sharedSlots.filter((other) => mayShareTrigger(slot, other, known.length > 0));
        return new Set([...namesOn(known, event), ...unforeseen.map((other) => other.registration.name)]);
      },
    );
    entryOf(peers, registration, () => [departed]).push(names);
  };
  for (const owner of managers) for (const slot of owner.registry.slots(undefined)) note(slot, owner);
  for (const slot of sharedSlots) note(slot);

  for (const [registration, sets] of peers) {
    if ([...registration.before, ...registration.after].every((name) => sets.some((set) => set.has(name)))) continue;
    return unknownNameError(registration, new Set(sets.flatMap((set) => [...set])));
  }
  return undefined;
}

/** Returns an error for the first `{ name, enabled }` entry whose name no listener has. */
export function unknownSwitch(
  parts: ApplicationParts,
  managers: readonly EventManager[],
  switches: readonly Switch[],
): BelfryError | undefined {
  if (switches.length === 0) return undefined;
  const names = new Set([parts.shared, ...managers].flatMap(({ registry }) => registry.knownNames(undefined)));
  names.delete(ANONYMOUS);
  const unknown = switches.find(({ name, optional }) => !optional && !names.has(name));
  if (unknown === undefined) return undefined;
  return new BelfryError(
    'BELFRY_UNKNOWN_LISTENER',
    `${unknown.where} switches "${unknown.name}" on or off, but no listener has that name.`,
    { hint: `${didYouMean(unknown.name, names)} If it may be absent, add "optional: true".` },
  );
}

function namesOn(managers: readonly EventManager[], event: string): Set<string> {
  const names = new Set<string>();
  for (const manager of managers) {
    for (const each of event === '*' ? manager.eventNames() : [event])
      for (const { name } of manager.candidates(each)) names.add(name);
  }
  return names;
}

/**
 * Whether two shared listeners could run in one trigger of a manager that the boot does not know. The identifiers of
 * controllers are known. Any other object may add strings and symbols as identifiers, but not unrelated classes.
 */
function mayShareTrigger({ identifier, event }: Slot, other: Slot, hasOwner: boolean): boolean {
  if (event !== '*' && other.event !== event && other.event !== '*') return false;
  if (typeof identifier !== 'function') return event !== 'dispatch' || !hasOwner;
  return typeof other.identifier !== 'function' && !isControllerClass(identifier);
}

function entryOf<Key, Value>(map: Map<Key, Value>, key: Key, create: () => NoInfer<Value>): Value {
  if (!map.has(key)) map.set(key, create());
  return map.get(key)!;
}
