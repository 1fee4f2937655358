import { AbstractListenerAggregate, EventManager, SharedEventManager } from 'belfry/events';
import { expect, it } from 'vitest';

class Audit extends AbstractListenerAggregate {
  attach(events, priority) {
    events.attach('saved', () => {}, { name: 'own', priority });
  }
  attachShared(shared, priority) {
    shared.attach('*', 'saved', () => {}, { name: 'shared', priority });
  }
}

it('attaches an aggregate to each manager, and detaches it', () => {
  const events = new EventManager({ shared: new SharedEventManager() });
  const audit = new Audit();
  events.attachAggregate(audit);
  events.shared.attachAggregate(audit, 5);
  expect(events.listeners('saved').map(({ name, priority }) => `${name} ${priority}`)).toEqual(['shared 5', 'own 1']);
  audit.detach();
  expect(events.listeners('saved')).toEqual([]);
});

it('returns the promise of an asynchronous aggregate', async () => {
  await expect(new EventManager().attachAggregate({ attach: () => Promise.reject(new Error('late')) })).rejects.toThrow(
    'late',
  );
});

it.each([
  [new EventManager(), Audit, 'Pass an instance'],
  [new EventManager(), { attachShared() {} }, 'of the shared manager'],
  [new SharedEventManager(), { attach() {} }, 'of an event manager'],
  [new SharedEventManager(), undefined, 'an object with attachShared(), but got undefined'],
])('refuses what is no aggregate for that manager: %#', (manager, given, message) => {
  expect(() => manager.attachAggregate(given)).toThrow(message);
});
