import { resolve } from 'node:path';
import { type CodeLocation, type ListenerInfo, type Registration, requestScopeOf } from '../../events/internal.ts';
import { type ApplicationParts, eventOwners, runAction } from '../../mvc/internal.ts';
import { tokenName } from '../../services/index.ts';
import { labelled, locateFunction } from './function-location.ts';
import type { ListenerReference } from './references.ts';

const ORIGIN = /^(?:module (.+?)(?:, |$))?(?:(.+):(\d+)$)?/;
const MODULE_FOLDER = /[/\\](?:modules|addons)[/\\]([^/\\]+)/g;

/** Describes the listeners of an application as they are now. Make a new one for each report. */
export class ListenerDescriber {
  readonly #parts: ApplicationParts;
  readonly #sharedOn = new Map<Registration, Set<string>>();
  #byInfo: Map<ListenerInfo, Registration> | undefined;

  constructor(parts: ApplicationParts) {
    this.#parts = parts;
    for (const { registration, identifier } of parts.shared.registry.slots(requestScopeOf(parts.shared)))
      this.#sharedOn.set(registration, (this.#sharedOn.get(registration) ?? new Set()).add(tokenName(identifier)));
  }

  describe(registration: Registration): ListenerReference {
    const { name, priority, origin, before, after } = registration;
    const { root, shared } = this.#parts;
    const attached = labelled(origin.location, root);
    const location = labelled(locateFunction(registration.implementation), root) ?? attached;
    const attachedAt = attached?.label ?? origin.author.file;
    const sharedOn = [...(this.#sharedOn.get(registration) ?? [])];
    const module = origin.author.module ?? (origin.author.file ? undefined : this.#moduleAt(origin.location));
    const isAttachedElsewhere = attachedAt !== undefined && (!attached || attached.file !== location?.file);
    const details = [
      origin.author.note !== undefined && origin.author.note,
      registration.isGuard && 'guard: only true passes',
      sharedOn.length > 0 && module !== 'belfry' && `shared on ${sharedOn.join(', ')}`,
      before.length > 0 && `before ${before.join(', ')}`,
      after.length > 0 && `after ${after.join(', ')}`,
      registration.isCounted && 'limited by "times" or "delay"',
      isAttachedElsewhere && !module?.startsWith('belfry/') && `attached in ${attachedAt}`,
    ].filter((detail) => detail !== false);
    const enabled = !shared.disabled.has(name);
    return { name, priority, module, location, attachedAt, sharedOn, before, after, enabled, details };
  }

  /** If the listener has ended with its request, only the text of its origin is available. */
  describeInfo(info: ListenerInfo): ListenerReference {
    const registration =
      requestScopeOf(this.#parts.shared)?.listeners?.registrations.find((each) => each.info === info) ??
      (this.#byInfo ??= this.#index()).get(info);
    if (registration !== undefined) return this.describe(registration);
    const { name, priority, origin } = info;
    const [, module, file, line] = ORIGIN.exec(origin)!;
    const isAction = origin === 'belfry' && name === 'belfry.action';
    const written = file === undefined ? undefined : { file: resolve(file), line: Number(line) };
    const location = labelled(isAction ? locateFunction(runAction) : written, this.#parts.root);
    return {
      name,
      priority,
      module: origin === 'belfry' ? origin : (module ?? this.#moduleAt(written)),
      location,
      attachedAt: written && location?.label,
      sharedOn: [],
      before: [],
      after: [],
      enabled: true,
      details: [],
    };
  }

  #index(): Map<ListenerInfo, Registration> {
    const own = eventOwners(this.#parts).flatMap(({ events }) => events.registry.slots(undefined));
    const all = [...this.#sharedOn.keys(), ...own.map(({ registration }) => registration)];
    return new Map(all.map((registration) => [registration.info, registration]));
  }

  /**
   * Guesses the module from the place of the code. A listener that a constructor or a request attaches has no recorded
   * author.
   */
  #moduleAt(place: CodeLocation | undefined): string | undefined {
    if (place === undefined) return undefined;
    const { modules, shared } = this.#parts;
    const folders = [...place.file.matchAll(MODULE_FOLDER)].map(([, name]) => name);
    const byFolder = modules.find(({ name }) => name.replace(/^belfry\//, '') === folders.at(-1));
    if (byFolder !== undefined) return byFolder.name;
    const classesAbove = [...shared.modulesOf].flatMap(([target, [module]]) => {
      const { file, line = 0 } = locateFunction(target) ?? {};
      return file === place.file && line <= place.line ? [{ module, line }] : [];
    });
    return classesAbove.sort((a, b) => b.line - a.line)[0]?.module;
  }
}

/** Puts disabled listeners into a running order, each where its priority would place it. */
export function withDisabled<Listener extends { readonly priority: number }>(
  order: readonly Listener[],
  disabled: readonly Listener[],
): Listener[] {
  const all = [...order];
  for (const listener of disabled) {
    const next = all.findIndex(({ priority }) => priority < listener.priority);
    all.splice(next === -1 ? all.length : next, 0, listener);
  }
  return all;
}
