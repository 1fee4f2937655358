import { BelfryError } from '../../errors/index.ts';
import type { EntryKind } from '../../module-manager/index.ts';
import type { ServiceManager } from '../../services/index.ts';
import type { Entry, Requester } from './listener-list.ts';

/** The kinds of Belfry's own add-ons, so that an error can name the one that is missing. */
const ADDON_KINDS = { schedule: 'belfry/schedule', broadcast: 'belfry/live' };

export function refuseKindWithoutAddon(entry: Entry, kinds: ReadonlyMap<string, EntryKind>, where: string): void {
  for (const [key, addon] of Object.entries(ADDON_KINDS)) {
    if (!(key in entry) || kinds.has(key)) continue;
    throw new BelfryError('BELFRY_ADDON_NOT_LOADED', `${where} has "${key}", but ${addon} is not loaded.`, {
      hint: `Add '${addon}' to the modules.`,
    });
  }
}

/** Returns the kind whose key the entry has. Fails if the entry has a key of any other kind. */
export function kindOf(entry: Entry, kinds: ReadonlyMap<string, EntryKind>, where: string): EntryKind | undefined {
  const invalid = (problem: string, hint?: string): BelfryError =>
    new BelfryError('BELFRY_INVALID_CONFIG', `${where} has ${problem}.`, { hint });
  const [key, second] = [...kinds.keys(), 'guard'].filter((each) => each in entry);
  if (second !== undefined) throw invalid(`both "${key}" and "${second}"`, 'Write two entries.');
  const kind = key === undefined ? undefined : kinds.get(key);
  if (kind && Reflect.get(entry, key!) == null) throw invalid(`a "${key}" with no value`);
  for (const [other, { shape }] of kinds) {
    const stray = Object.keys(shape).find((each) => each in entry && !(kind && each in kind.shape));
    if (stray !== undefined) throw invalid(`"${stray}", but no "${other}"`);
  }
  return kind;
}

/** Turns an entry of a module's kind into an ordinary one, whose origin carries the kind's description. */
export function completeEntry(
  given: Entry,
  kind: EntryKind,
  { author, where }: Requester,
  services: ServiceManager,
): { entry: Entry; requester: Requester } {
  const written = given as Readonly<Record<string, unknown>>;
  const ordinary = Object.entries(written).filter(([key]) => !Object.hasOwn(kind.shape, key));
  return {
    entry: { ...Object.fromEntries(ordinary), ...kind.complete(written, { source: where, services }) },
    requester: { author: { ...author, note: kind.describe(written) }, where },
  };
}
