import {
  type AnyEvent,
  Chain,
  type EventManager,
  Registration,
  type SharedEventManager,
} from '../../events/internal.ts';

interface EarlyEvent {
  readonly manager: EventManager;
  readonly event: AnyEvent;
  readonly name: string;
}

/**
 * Async services are built before the configured listeners are attached, because a listener may need them. This runs
 * `build` and records the events that it triggers. The returned function replays them to the listeners that were
 * attached later.
 */
export async function keepEarlyEvents(
  shared: SharedEventManager,
  build: () => Promise<void>,
): Promise<() => Promise<void>> {
  const early: EarlyEvent[] = [];
  shared.onTrigger = (manager, event) => {
    early.push({ manager, event, name: event.name });
  };
  await build().finally(() => (shared.onTrigger = undefined));
  const firstLate = Registration.count;

  return async () => {
    for (const { manager, event, name } of early) {
      if (event.propagationStopped) continue;
      const late = manager.registrations(name).filter(({ sequence }) => sequence >= firstLate);
      event.name = name;
      await new Chain(late, shared.observers).walk(event, {
        interruptible: false,
        next: (_result, _event, index) => (event.propagationStopped ? Infinity : index + 1),
      });
    }
  };
}
