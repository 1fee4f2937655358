import { checkShape, type ConfigShape, describeSource, isPlainObject } from '../../config/index.ts';
import { type Author, isClass } from '../../events/internal.ts';
import type { EntryKind } from '../../module-manager/index.ts';
import type { EntryOptions, ListenerAggregate } from '../model/listener-entry.ts';
import { listedAt } from './config-check.ts';
import { kindOf, refuseKindWithoutAddon } from './entry-kinds.ts';
import type { ConfiguredParts } from './parts.ts';

export type Entry = EntryOptions & {
  event?: string | readonly string[];
  listener?: unknown;
  guard?: unknown;
  method?: string;
};

/** The module or file that asked for a listener. `where` is its place as text, for error messages. */
export interface Requester {
  readonly author: Author;
  readonly where: string;
}

/** A `{ name, enabled }` entry, whose name is checked once every listener is attached. */
export interface Switch {
  readonly name: string;
  readonly optional: boolean;
  readonly where: string;
}

/** The config key `listeners`, checked and split by kind of item. */
export interface ListenerList {
  /** The entries and aggregates. */
  readonly items: readonly (Requester & { readonly item: unknown; readonly kind: EntryKind | undefined })[];
  readonly switches: readonly Switch[];
  readonly switchedOn: ReadonlySet<string>;
}

const names: ConfigShape = (value) =>
  typeof value === 'string' || (Array.isArray(value) ? ['string'] : 'a name or a list of names');

/** The options of `@listen`. */
export const LISTEN_SHAPE: Readonly<Record<string, ConfigShape>> = {
  target: 'any',
  event: names,
  listener: 'any',
  method: 'string',
  priority: 'number',
  name: 'string',
  before: names,
  after: names,
  optional: 'boolean',
  times: 'count',
  delay: 'count',
  signal: 'any',
  enabled: 'boolean',
  queued: 'boolean',
};

const ENTRY_SHAPE: Readonly<Record<string, ConfigShape>> = { ...LISTEN_SHAPE, guard: 'any' };

/** Returns the keys that an entry may have, including those of the modules' own kinds. */
export function entryShape(kinds: ReadonlyMap<string, EntryKind>): ConfigShape {
  return Object.assign({}, ...[...kinds.values()].map((kind) => kind.shape), ENTRY_SHAPE) as ConfigShape;
}

/**
 * Reads the key `listeners` and applies its `enabled` switches. It registers each listed class as a provider, so that
 * the class can have delegators and module names like any service.
 */
export function readListenerList(
  { sources, services, shared }: ConfiguredParts,
  kinds: ReadonlyMap<string, EntryKind>,
): ListenerList {
  const shape = entryShape(kinds);
  const items: ListenerList['items'][number][] = [];
  const switches: Switch[] = [];
  const enabled = new Map<string, boolean>();
  for (const { item, source, key } of listedAt(sources, 'listeners')) {
    const words = describeSource(source);
    const where = `${key} in ${words}`;
    if (isEntry(item)) {
      refuseKindWithoutAddon(item, kinds, where);
      checkShape(item, shape, { source: words, path: key });
    }
    if (isEntry(item) && isSwitch(item)) {
      switches.push({ name: item.name!, optional: item.optional === true, where });
      // The last entry for a name wins, so that a local file can enable what a global file has disabled.
      enabled.set(item.name!, item.enabled!);
      continue;
    }
    const named = isEntry(item) ? (item.guard ?? item.listener) : item;
    if (isClass(named) && !services.has(named)) services.providers.add(named, words, source.module);
    const author = source.module === undefined ? { file: words } : { module: source.module };
    items.push({ item, where, author, kind: isEntry(item) ? kindOf(item, kinds, where) : undefined });
  }
  shared.disable([...enabled.keys()].filter((name) => !enabled.get(name)));
  return { items, switches, switchedOn: new Set([...enabled.keys()].filter((name) => enabled.get(name))) };
}

export function isAggregate(value: unknown): value is ListenerAggregate {
  const { attach, attachShared } = Object(value) as ListenerAggregate;
  return typeof attach === 'function' || typeof attachShared === 'function';
}

export function isEntry(item: unknown): item is Entry {
  return isPlainObject(item) && !isAggregate(item);
}

function isSwitch(entry: Entry): boolean {
  return (
    entry.name != null &&
    entry.enabled != null &&
    Object.keys(entry).every((key) => ['name', 'enabled', 'optional'].includes(key))
  );
}
