import { BelfryError, messageOf } from '../../errors/index.ts';
import { andThen, GUARD, identifierList, Origin, toList } from '../../events/internal.ts';
import type { ModuleManager } from '../../module-manager/index.ts';
import { checkParams } from '../model/declared-events.ts';
import { guard } from '../model/guard.ts';
import type { EntryListener } from '../model/listener-entry.ts';
import { type ResolvedListener, resolveListener, type UnverifiedMethod } from './entry-listener.ts';
import { checkEntryEvents, targetsOf } from './entry-targets.ts';
import type { Entry, Requester } from './listener-list.ts';
import type { ApplicationParts } from './parts.ts';

/** An entry that has passed its checks. */
export interface CheckedEntry {
  readonly listener: EntryListener;
  /** Attaches that listener, or one that wraps it. */
  attach(listener: EntryListener): void;
}

/** Checks and attaches one entry, whether it comes from `listeners` or from `@listen`. */
export class EntryAttacher {
  readonly unverifiedMethods: UnverifiedMethod[] = [];
  readonly #parts: ApplicationParts;
  readonly #moduleManager: ModuleManager;
  readonly #switchedOn: ReadonlySet<string>;

  constructor(parts: ApplicationParts, moduleManager: ModuleManager, switchedOn: ReadonlySet<string>) {
    this.#parts = parts;
    this.#moduleManager = moduleManager;
    this.#switchedOn = switchedOn;
  }

  resolve(given: unknown, method: string | undefined, where: string): ResolvedListener {
    const resolved = resolveListener(given, method, this.#parts.services, where);
    if (resolved.unverified) this.unverifiedMethods.push(resolved.unverified);
    return resolved;
  }

  /** Triggers `loadListener`, whose listeners may wrap the entry's listener, and then attaches the entry. */
  async attach(given: Entry, requester: Requester, resolve: () => ResolvedListener): Promise<void> {
    const entry = isGuardEntry(given) ? checkedGuardEntry(given, requester.where) : given;
    const checked = this.check(entry, requester, resolve);
    if (checked === undefined) return;
    // A job's params are checked twice, because another release may have stored it.
    const listener = entry.queued ? this.#checkingParams(checked.listener) : checked.listener;
    const params = { name: entry.name, entry: entry as Record<string, unknown>, source: requester.where, listener };
    await this.#moduleManager.events.trigger('loadListener', undefined, params);
    if (entry.queued && params.listener === listener) {
      throw invalid(
        `${requester.where} is "queued", but the application has no queue.`,
        "Add 'belfry/queue' to the modules.",
      );
    }
    checked.attach(entry.queued ? this.#checkingParams(params.listener as EntryListener) : params.listener);
  }

  /** Returns `undefined` for a disabled entry without a name, which nothing could enable. */
  check(entry: Entry, { author, where }: Requester, resolve: () => ResolvedListener): CheckedEntry | undefined {
    const { events, shared } = this.#parts;
    const {
      target,
      event,
      listener: _listener,
      guard: _guard,
      method: _method,
      enabled,
      queued: _queued,
      ...given
    } = entry;
    if (event == null)
      throw invalid(`${where} needs an "event" and a "listener", or a "guard", or else a "name" and "enabled".`);
    if ('target' in entry && target == null) {
      throw invalid(
        `The "target" of ${where} is ${String(target)}.`,
        'If it should be a class, check whether two files import each other.',
      );
    }
    if (enabled === false && !this.#switchedOn.has(entry.name!)) {
      if (entry.name == null) return undefined;
      // It stays attached, so that tools list it and other listeners can still name it.
      shared.disable([entry.name]);
    }
    const { listener: resolved, name, implementation } = resolve();
    const options = {
      ...Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null)),
      name: entry.name ?? name,
    };
    const targets = target === undefined ? undefined : targetsOf(toList(target), toList(event), this.#parts);
    if (targets?.length === 0) throw invalid(`The "target" of ${where} is an empty list.`);
    if (!entry.optional) checkEntryEvents(toList(event), targets, this.#parts, where);

    const attach = (wrapped: EntryListener): void => {
      // The guard wraps the result of `loadListener`. So if a wrapper drops the return value, the request is refused.
      const listener = isGuardEntry(entry) ? (guard(wrapped) as EntryListener) : wrapped;
      const origin = new Origin(author);
      try {
        if (targets === undefined) return void events.attachFor(origin, event, listener, options, implementation);
        const identifiers = identifierList(targets).map(shared.resolveIdentifier);
        shared.registry.attach({ identifiers, names: event, listener, options, origin, implementation }, undefined);
      } catch (cause) {
        if (cause instanceof BelfryError && cause.code !== 'BELFRY_INVALID_ARGUMENT') throw cause;
        throw new BelfryError('BELFRY_INVALID_CONFIG', `${where} cannot be attached. ${messageOf(cause)}`, { cause });
      }
    };
    return { listener: resolved, attach };
  }

  #checkingParams(listener: EntryListener): EntryListener {
    const { declaredEvents } = this.#parts;
    if (declaredEvents.size === 0) return listener;
    return (event) => andThen(checkParams(declaredEvents, event), () => listener(event));
  }
}

function isGuardEntry(entry: Entry): boolean {
  return 'guard' in entry || (typeof entry.listener === 'function' && GUARD in entry.listener);
}

/** Checks a guard entry, and returns it with its default event. */
function checkedGuardEntry(entry: Entry, where: string): Entry {
  if ('guard' in entry && entry.guard == null) {
    throw invalid(
      `The "guard" of ${where} is ${String(entry.guard)}.`,
      'Give a function, a class or the name of a service. If it is imported, check whether two files import each other.',
    );
  }
  if ('guard' in entry && entry.listener != null)
    throw invalid(`${where} has both a "guard" and a "listener".`, 'Write two entries.');
  if (entry.queued) {
    throw new BelfryError(
      'BELFRY_GUARD_AFTER_ACTION',
      `${where} is a queued guard, so it would run after the action.`,
      {
        hint: 'Remove "queued".',
      },
    );
  }
  return { ...entry, event: entry.event ?? 'dispatch' };
}

function invalid(problem: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_CONFIG', problem, { hint });
}
