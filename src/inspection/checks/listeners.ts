import { didYouMean } from '../../errors/index.ts';
import { type Class, EventManagerAware, type Identifier, type Registration, type Slot } from '../../events/internal.ts';
import {
  type ApplicationParts,
  type EventOwner,
  inFakeRequest,
  intendedEvent,
  isControllerClass,
  LIFECYCLE_EVENTS,
  VIEW_EVENTS,
} from '../../mvc/internal.ts';
import { tokenName } from '../../services/index.ts';
import { ListenerDescriber } from '../reports/describe-listener.ts';
import { triggersInLifecycle } from '../reports/event-reference.ts';
import { liveOwners } from '../reports/live-owners.ts';
import { BASE_CLASSES, definitionText, sourceText } from '../reports/source-text.ts';

const MAKES_MANAGER = /\beventsFor\b|\bEventManager\b/;
const OPTIONAL_HINT = 'If that is as meant, add "optional: true".';

/**
 * Finds listeners that nothing can trigger. A listener is not reported if the code of a provider suggests that
 * something might.
 */
export function checkListeners(parts: ApplicationParts, reported: Set<Registration>): string[] {
  return inFakeRequest(parts, (scope) => {
    const triggers = new Triggers(parts, liveOwners(parts, scope));
    const describer = new ListenerDescriber(parts);
    const findingsFor = (slot: Slot, problem: () => string | undefined): string[] => {
      const { name, optional } = slot.registration;
      // An add-on may listen to another one that is not installed.
      const isExempt = optional || name.startsWith('belfry.') || parts.shared.disabled.has(name);
      const found = isExempt ? undefined : problem();
      if (found === undefined) return [];
      reported.add(slot.registration);
      const { module, attachedAt, location } = describer.describe(slot.registration);
      const origin = [module && `module ${module}`, attachedAt ?? location?.label].filter(Boolean).join(', ');
      return [`The listener "${name}" (${origin}) never runs: ${found.trimEnd()} ${OPTIONAL_HINT}`];
    };
    const own = (events: { registry: EventOwner['events']['registry'] }, known: readonly string[]): string[] =>
      events.registry.slots(undefined).flatMap((slot) => findingsFor(slot, () => triggers.typoIn(slot.event, known)));
    return [
      ...own(parts.events, LIFECYCLE_EVENTS),
      ...own(parts.view.events, VIEW_EVENTS),
      ...parts.shared.registry.slots(undefined).flatMap((slot) => findingsFor(slot, () => triggers.problemOf(slot))),
    ];
  });
}

/**
 * Knows which object triggers which event. Each problem that it returns is a sentence, with a hint on the next line.
 */
class Triggers {
  readonly #parts: ApplicationParts;
  readonly #sources: readonly EventOwner[];
  /** The code of all providers and controllers. */
  readonly #code: string;

  constructor(parts: ApplicationParts, sources: readonly EventOwner[]) {
    this.#parts = parts;
    this.#sources = sources;
    const definitions = new Set([
      ...parts.services.providers.all(),
      ...parts.controllers.entries.map(({ definition }) => definition),
    ]);
    this.#code = [...definitions]
      .flatMap((definition) => (definition.source === 'Belfry' ? [] : definitionText(definition)))
      .join('');
  }

  problemOf({ identifier, event }: Slot): string | undefined {
    if (identifier === '*') return this.typoIn(event, [...LIFECYCLE_EVENTS, ...VIEW_EVENTS]);
    const name = typeof identifier === 'string' ? `"${identifier}"` : tokenName(identifier);
    const owners = this.#sources.filter(({ events }) => events.identifiers.includes(identifier));
    if (owners.length === 0 && !this.#mayExist(identifier, event)) return this.#unknownIdentifier(identifier, name);

    const isController = isControllerClass(identifier) || owners.some(({ kind }) => kind === 'controller');
    const isView = owners.some(({ events }) => events === (this.#parts.view.events as unknown));
    if (!isController && !owners.some(({ kind }) => kind === 'application'))
      return isView ? this.typoIn(event, VIEW_EVENTS) : undefined;
    if (!LIFECYCLE_EVENTS.includes(event)) return this.typoIn(event, LIFECYCLE_EVENTS);
    if (event === 'dispatch' || owners.some(({ kind }) => triggersInLifecycle(kind, event))) return undefined;
    if (this.#isTriggered(event)) return undefined;
    return `it waits for "${event}" on ${name}, but only the application triggers that; a controller triggers "dispatch".\nAttach it to the application, with no target.`;
  }

  typoIn(event: string, known: readonly string[]): string | undefined {
    const meant = intendedEvent(event, known);
    if (meant === undefined || this.#isTriggered(event)) return undefined;
    return `nothing triggers "${event}".\nDid you mean "${meant}"?`;
  }

  #unknownIdentifier(identifier: Identifier, name: string): string {
    if (isControllerClass(identifier))
      return `no route or name leads to ${name}.\nRoute to it, or remove the listener.`;
    if (typeof identifier === 'function') return `${name} has no events.\nLet it extend EventManagerAware.`;
    const inUse = this.#sources.flatMap(({ events }) => events.identifiers);
    const isClassName = inUse.some((each) => typeof each === 'function' && each.name === identifier);
    const names = inUse.filter((each) => typeof each === 'string');
    const hint = isClassName ? 'Name the class itself, not a string.' : didYouMean(tokenName(identifier), names);
    return `no controller or service carries the identifier ${name}.\n${hint ?? ''}`;
  }

  /**
   * Whether an unknown object may have the identifier. Objects can come from `new`, a factory that has not run, or a
   * forward.
   */
  #mayExist(identifier: Identifier, event: string): boolean {
    const definitions = this.#parts.services.providers.all();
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
      const hasUnknownClass = this.#parts.controllers.entries.some(({ definition }) => definition.useFactory);
      const forwards = this.#code.match(/\bforward\([^)]*/g) ?? [];
      return hasUnknownClass || forwards.some((call) => call.includes(identifier.name));
    }
    const subclasses = definitions
      .map(({ useClass }) => useClass)
      .filter((each) => each?.prototype instanceof identifier);
    return [identifier, ...subclasses].some((each) => isEventAware(each!));
  }

  #isTriggered(event: string): boolean {
    if (this.#parts.declaredEvents.has(event)) return true;
    return (this.#code.match(/\btrigger\w*\([^)]*/g) ?? []).some((call) => quotes(call, event));
  }
}

function isEventAware(target: Class): boolean {
  return target.prototype instanceof EventManagerAware || MAKES_MANAGER.test(sourceText(target));
}

function quotes(code: string, text: string): boolean {
  return ["'", '"', '`'].some((quote) => code.includes(quote + text + quote));
}
