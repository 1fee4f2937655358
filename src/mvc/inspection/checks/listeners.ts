import { didYouMean } from '../../../errors/index.ts';
import {
  type Class,
  EventManagerAware,
  type Identifier,
  type Registration,
  type Slot,
} from '../../../events/internal.ts';
import { tokenName } from '../../../services/index.ts';
import { isControllerClass, meantEvent, VIEW_EVENTS } from '../../boot/entry-targets.ts';
import type { EventSource } from '../../boot/event-sources.ts';
import type { Kernel } from '../../kernel.ts';
import { LIFECYCLE_EVENTS } from '../../mvc-event.ts';
import { ListenerDescriber } from '../describe-listener.ts';
import { triggersInLifecycle } from '../event-reference.ts';
import { inImaginedRequest } from '../imagined-request.ts';
import { liveSources } from '../live-sources.ts';
import { BASE_CLASSES, definitionText, sourceText } from '../source-text.ts';

const MAKES_MANAGER = /\beventsFor\b|\bEventManager\b/;
const EXCUSE = 'If that is as meant, add "optional: true".';

/** Listeners that nothing can trigger. Where the code of a provider suggests that something might, nothing is said. */
export function checkListeners(kernel: Kernel, reported: Set<Registration>): string[] {
  return inImaginedRequest(kernel, (scope) => {
    const triggers = new Triggers(kernel, liveSources(kernel, scope));
    const describer = new ListenerDescriber(kernel);
    const judge = (slot: Slot, problem: () => string | undefined): string[] => {
      const { name, optional } = slot.registration;
      // An add-on may listen to another one that is not installed.
      const isExcused = optional || name.startsWith('belfry.') || kernel.shared.disabled.has(name);
      const found = isExcused ? undefined : problem();
      if (found === undefined) return [];
      reported.add(slot.registration);
      const { module, attachedAt, location } = describer.describe(slot.registration);
      const origin = [module && `module ${module}`, attachedAt ?? location?.label].filter(Boolean).join(', ');
      return [`The listener "${name}" (${origin}) never runs: ${found.trimEnd()} ${EXCUSE}`];
    };
    const own = (events: { registry: EventSource['events']['registry'] }, known: readonly string[]): string[] =>
      events.registry.slots(undefined).flatMap((slot) => judge(slot, () => triggers.slip(slot.event, known)));
    return [
      ...own(kernel.events, LIFECYCLE_EVENTS),
      ...own(kernel.view.events, VIEW_EVENTS),
      ...kernel.shared.registry.slots(undefined).flatMap((slot) => judge(slot, () => triggers.problemOf(slot))),
    ];
  });
}

/** What is known of who triggers what. A problem is a sentence, and on its own line a hint. */
class Triggers {
  readonly #kernel: Kernel;
  readonly #sources: readonly EventSource[];
  /** The code of all providers and controllers. */
  readonly #code: string;

  constructor(kernel: Kernel, sources: readonly EventSource[]) {
    this.#kernel = kernel;
    this.#sources = sources;
    const definitions = new Set([
      ...kernel.services.book.all(),
      ...kernel.controllers.entries.map(({ definition }) => definition),
    ]);
    this.#code = [...definitions]
      .flatMap((definition) => (definition.source === 'Belfry' ? [] : definitionText(definition)))
      .join('');
  }

  problemOf({ identifier, event }: Slot): string | undefined {
    if (identifier === '*') return this.slip(event, [...LIFECYCLE_EVENTS, ...VIEW_EVENTS]);
    const name = typeof identifier === 'string' ? `"${identifier}"` : tokenName(identifier);
    const carriers = this.#sources.filter(({ events }) => events.identifiers.includes(identifier));
    if (carriers.length === 0 && !this.#mayBeCarried(identifier, event)) return this.#uncarried(identifier, name);

    const isController = isControllerClass(identifier) || carriers.some(({ kind }) => kind === 'controller');
    const isView = carriers.some(({ events }) => events === (this.#kernel.view.events as unknown));
    if (!isController && !carriers.some(({ kind }) => kind === 'application'))
      return isView ? this.slip(event, VIEW_EVENTS) : undefined;
    if (!LIFECYCLE_EVENTS.includes(event)) return this.slip(event, LIFECYCLE_EVENTS);
    if (event === 'dispatch' || carriers.some(({ kind }) => triggersInLifecycle(kind, event))) return undefined;
    if (this.#isTriggered(event)) return undefined;
    return `it waits for "${event}" on ${name}, but only the application triggers that; a controller triggers "dispatch".\nAttach it to the application, with no target.`;
  }

  slip(event: string, known: readonly string[]): string | undefined {
    const meant = meantEvent(event, known);
    if (meant === undefined || this.#isTriggered(event)) return undefined;
    return `nothing triggers "${event}".\nDid you mean "${meant}"?`;
  }

  #uncarried(identifier: Identifier, name: string): string {
    if (isControllerClass(identifier))
      return `no route or name leads to ${name}.\nRoute to it, or remove the listener.`;
    if (typeof identifier === 'function') return `${name} has no events.\nLet it extend EventManagerAware.`;
    const carried = this.#sources.flatMap(({ events }) => events.identifiers);
    const isClassName = carried.some((each) => typeof each === 'function' && each.name === identifier);
    const names = carried.filter((each) => typeof each === 'string');
    const hint = isClassName ? 'Name the class itself, not a string.' : didYouMean(tokenName(identifier), names);
    return `no controller or service carries the identifier ${name}.\n${hint ?? ''}`;
  }

  /** Objects may be made with `new`, by a factory that has not run, or by a forward. */
  #mayBeCarried(identifier: Identifier, event: string): boolean {
    const definitions = this.#kernel.services.book.all();
    if (typeof identifier === 'symbol') return true;
    if (typeof identifier === 'string') {
      const hasFactory = definitions.some(
        (each) => each.useFactory && !each.isBuilt && each.modules.includes(identifier),
      );
      const isGiven = this.#code.match(/[iI]dentifiers(?::|\()\s*\[[^\]]*/g)?.some((list) => quotes(list, identifier));
      return isGiven === true || (hasFactory && event !== 'dispatch');
    }
    if (BASE_CLASSES.includes(identifier)) return true;
    if (isControllerClass(identifier)) {
      const hasUnknownClass = this.#kernel.controllers.entries.some(({ definition }) => definition.useFactory);
      const forwards = this.#code.match(/\bforward\([^)]*/g) ?? [];
      return hasUnknownClass || forwards.some((call) => call.includes(identifier.name));
    }
    const heirs = definitions.map(({ useClass }) => useClass).filter((each) => each?.prototype instanceof identifier);
    return [identifier, ...heirs].some((each) => isEventAware(each!));
  }

  #isTriggered(event: string): boolean {
    return (this.#code.match(/\btrigger\w*\([^)]*/g) ?? []).some((call) => quotes(call, event));
  }
}

function isEventAware(target: Class): boolean {
  return target.prototype instanceof EventManagerAware || MAKES_MANAGER.test(sourceText(target));
}

function quotes(code: string, text: string): boolean {
  return ["'", '"', '`'].some((quote) => code.includes(quote + text + quote));
}
