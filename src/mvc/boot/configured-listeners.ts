import { isPlainObject } from '../../config/index.ts';
import { BelfryError, describeValue } from '../../errors/index.ts';
import { type Class, isClass, Scope } from '../../events/internal.ts';
import type { ModuleManager } from '../../module-manager/index.ts';
import { isToken } from '../../services/index.ts';
import { decoratedEntries } from '../model/listener-entry.ts';
import { classOf, DecoratedListeners } from './decorated-listeners.ts';
import { EntryAttacher } from './entry-attacher.ts';
import { completeEntry } from './entry-kinds.ts';
import type { UnverifiedMethod } from './entry-listener.ts';
import { type Entry, isAggregate, isEntry, type ListenerList } from './listener-list.ts';
import type { ApplicationParts } from './parts.ts';

/**
 * Attaches the items of `listeners` in order, and then the remaining `@listen` methods. Returns the methods that cannot
 * be verified without building their service.
 */
export async function attachConfiguredListeners(
  parts: ApplicationParts,
  moduleManager: ModuleManager,
  { items, switchedOn }: ListenerList,
): Promise<readonly UnverifiedMethod[]> {
  const entries = new EntryAttacher(parts, moduleManager, switchedOn);
  const decorated = new DecoratedListeners(parts, entries);
  const attached = new Set<unknown>();
  for (const listed of items) {
    const { item, kind, where } = listed;
    if (isEntry(item)) {
      const { entry, requester } = kind
        ? completeEntry(item, kind, listed, parts.services)
        : { entry: item, requester: listed };
      await entries.attach(entry, requester, () =>
        entries.resolve(entry.guard ?? entry.listener, entry.method ?? undefined, where),
      );
    } else {
      await attachAggregate(parts, listed, decorated, attached);
    }
  }
  await decorated.attachAll();
  return entries.unverifiedMethods;
}

/** Attaches only the entries for one event, and the services that have a `@listen` method for it. It builds nothing. */
export async function attachListenersOf(
  event: string,
  parts: ApplicationParts,
  moduleManager: ModuleManager,
  { items, switchedOn }: ListenerList,
): Promise<void> {
  const entries = new EntryAttacher(parts, moduleManager, switchedOn);
  const isForEvent = (entry: Entry): boolean => [entry.event].flat().includes(event);
  for (const listed of items) {
    const { item, where } = listed;
    if (isEntry(item) && isForEvent(item))
      await entries.attach(item, listed, () => entries.resolve(item.listener, item.method ?? undefined, where));
  }
  for (const definition of parts.services.providers.all()) {
    const target = definition.useToken ? undefined : classOf(definition);
    for (const entry of target ? decoratedEntries(target).filter(isForEvent) : []) {
      const where = `@listen on ${definition.name}.${entry.method}`;
      const author = { file: definition.source };
      await entries.attach(entry, { author, where }, () => entries.resolve(definition.token, entry.method, where));
    }
  }
}

/**
 * `attached` holds the definitions and objects that are already attached, so that one listed twice is attached once.
 */
async function attachAggregate(
  { events, services, shared }: ApplicationParts,
  { item, author, where }: ListenerList['items'][number],
  decorated: DecoratedListeners,
  attached: Set<unknown>,
): Promise<void> {
  const invalid = (problem: string, hint: string): BelfryError =>
    new BelfryError('BELFRY_INVALID_CONFIG', `${where} is ${problem}.`, { hint });
  if (typeof item === 'function' && !isClass(item) && !services.providers.lists(item))
    throw invalid('a function with no event', "Write { event: '...', listener }, or { guard } for a guard.");

  const definition = isToken(item) ? services.providers.require(item, where) : undefined;
  const target = definition ? classOf(definition) : ((item as object).constructor as Class | undefined);
  const hasMethods = await decorated.attach(target, definition ? definition.token : item, author);
  // A class that only has `@listen` methods stays lazy, and may have any lifetime.
  if (hasMethods && !isAggregate(target!.prototype)) return;
  if (attached.has(definition ?? item)) return;
  if (definition?.lifetime === 'request') {
    throw invalid(
      `${definition.name}, whose lifetime is "request", but an aggregate attaches once, at boot`,
      "To get the service at each call, write { event: '...', listener: Service, method: '...' }.",
    );
  }

  const aggregate = definition ? services.resolve(definition) : item;
  if (!isAggregate(aggregate)) {
    throw invalid(
      `${describeValue(aggregate)}, which has no attach(), attachShared() or @listen method`,
      "To call a service's method, write { event: '...', listener: Service, method: '...' }.",
    );
  }
  if (attached.has(aggregate)) return;
  attached.add(definition ?? item).add(aggregate);
  const label = isPlainObject(aggregate) ? definition?.name : aggregate.constructor.name;
  await new Scope(shared, false, { ...author, aggregate: label }).run(async () => {
    await aggregate.attach?.(events);
    await aggregate.attachShared?.(shared);
  });
}
