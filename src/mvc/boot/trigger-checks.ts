import { BelfryError } from '../../errors/index.ts';
import { checkParams } from '../model/declared-events.ts';
import { intendedDeclaration } from './event-typos.ts';
import type { ApplicationParts } from './parts.ts';

/** For development and tests: checks the params of each declared event, and warns of a trigger whose name has a typo. */
export function checkTriggers(parts: ApplicationParts): void {
  const { declaredEvents, mistakes, shared } = parts;
  if (declaredEvents.size === 0) return;
  shared.checkTrigger = (manager, event, isSync) => {
    const meant = intendedDeclaration(event.name, parts);
    if (meant !== undefined && !manager.eventNames().includes(event.name)) {
      const problem = `"${event.name}" was triggered, but no module declares it and nothing listens to it.`;
      const hint = `Did you mean "${meant}"? If it is another event, declare it in "triggers".`;
      mistakes.warn(new BelfryError('BELFRY_UNKNOWN_EVENT', problem, { hint }));
    }
    const checking = checkParams(declaredEvents, event);
    if (checking === undefined || !isSync) return checking;
    // The caller gets the error below, so the schema's own result is dropped.
    checking.then(undefined, () => {});
    const problem = `The schema of "${event.name}" is asynchronous, but the event was triggered synchronously.`;
    throw new BelfryError('BELFRY_EVENT_PARAMS', problem, {
      hint: 'Make the schema synchronous, or use "await events.trigger(...)".',
    });
  };
}
