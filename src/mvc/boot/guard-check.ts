import { BelfryError, didYouMean } from '../../errors/index.ts';
import type { Attached, Slot } from '../../events/internal.ts';
import { LIFECYCLE_EVENTS } from '../model/mvc-event.ts';

export const GUARDED_EVENTS: readonly string[] = ['route', 'dispatch'];
export const ACTION_PRIORITY = -1;

/** Throws if the listener is a guard whose own options keep it from running before every action. */
export function checkNewGuard({ registration, slots }: Attached): void {
  if (registration.isGuard) slots.forEach(checkGuard);
}

function checkGuard({ registration, event }: Slot): void {
  const { priority, before, isCounted } = registration;
  const guard = `The guard ${String(registration)}`;
  if (!GUARDED_EVENTS.includes(event)) {
    const isLater = event === '*' || (LIFECYCLE_EVENTS.includes(event) && event !== 'bootstrap');
    throw new BelfryError(
      isLater ? 'BELFRY_GUARD_AFTER_ACTION' : 'BELFRY_UNREACHABLE_LISTENER',
      `${guard} listens to "${event}", which ${isLater ? 'can come after the action' : 'no request triggers before the action'}.`,
      { hint: `${isLater ? '' : `${didYouMean(event, GUARDED_EVENTS)} `}A guard belongs on "route" or "dispatch".` },
    );
  }
  if (event === 'dispatch' && priority <= ACTION_PRIORITY && before.length === 0) {
    throw new BelfryError(
      'BELFRY_GUARD_AFTER_ACTION',
      `${guard} has the priority ${priority}, so it would run after the action.`,
      {
        hint: `A higher priority runs earlier, and the action is at ${ACTION_PRIORITY}. Leave the priority out, or raise it.`,
      },
    );
  }
  if (isCounted) {
    throw new BelfryError(
      'BELFRY_INVALID_CONFIG',
      `${guard} has "times" or "delay", so some requests would pass unchecked.`,
      {
        hint: 'Remove that option.',
      },
    );
  }
}
