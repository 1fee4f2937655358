import { EventManager } from 'belfry/events';
import fc from 'fast-check';
import { describe, expect, it, vi } from 'vitest';

/** The rules of ordering, written plainly and with no regard to cost. It gives `undefined` for a cycle. */
function modelOrder(listeners) {
  const ranked = listeners.toSorted((a, b) => b.priority - a.priority);
  const named = (names) => names.flatMap((name) => ranked.filter((each) => each.name === name));
  const precedes = (a, b) => a.before.includes(b.name) || b.after.includes(a.name);
  const later = new Map(ranked.map((a) => [a, new Set(ranked.filter((b) => precedes(a, b)))]));
  for (const set of later.values()) for (const b of set) for (const c of later.get(b)) set.add(c);
  if (ranked.some((each) => later.get(each).has(each))) return undefined;

  const [order, moved, seen] = [[], new Set(), new Set()];
  const references = (listener) => named([...listener.before, ...listener.after]);
  function place(listener) {
    if (seen.has(listener)) return;
    seen.add(listener);
    references(listener).forEach(place);
    const isAllowed = (at) =>
      order.every((other, i) => (i < at ? !later.get(listener).has(other) : !later.get(other).has(listener)));
    const cost = (at) =>
      order
        .filter((other, i) => ranked.indexOf(other) < ranked.indexOf(listener) !== i < at)
        .reduce((sum, other) => sum + (moved.has(other) ? 1 : ranked.length), 0);
    const places = [...order.keys(), order.length].filter(isAllowed).map((at) => ({ at, cost: cost(at) }));
    const [best] = places.sort((a, b) => a.cost - b.cost);
    if (best.cost >= ranked.length) moved.add(listener);
    order.splice(best.at, 0, listener);
  }
  [...ranked.filter((each) => references(each).length === 0), ...ranked].forEach(place);
  return order.map((each) => listeners.indexOf(each));
}

function managerOf(listeners, calls = []) {
  const events = new EventManager();
  listeners.forEach((options, index) => events.attach('go', () => calls.push(index), { ...options, optional: true }));
  return events;
}

function realOrder(listeners) {
  const calls = [];
  managerOf(listeners, calls).triggerSync('go');
  return calls;
}

/** Names are numbers. Unless `mayCycle`, every constraint puts the smaller name first. */
function listenerLists(names, maxLength, mayCycle = false) {
  const some = fc.array(fc.nat(names), { maxLength: 2 });
  const listener = fc
    .record({ name: fc.nat(names), priority: fc.nat(6), before: some, after: some })
    .map(({ name, priority, before, after }) => ({
      name: `l${name}`,
      priority,
      before: before.filter((other) => mayCycle || other > name).map((other) => `l${other}`),
      after: after.filter((other) => mayCycle || other < name).map((other) => `l${other}`),
    }));
  return fc.array(listener, { maxLength, size: 'max' });
}

describe('the running order', () => {
  it.each([
    ['few listeners', listenerLists(8, 10), 1500],
    ['many listeners of few names', listenerLists(5, 40), 300],
    ['many names', listenerLists(40, 60), 300],
    ['cycles', listenerLists(12, 8, true), 1000],
  ])('is that of the model, with %s', (_, lists, numRuns) => {
    const property = fc.property(lists, (listeners) => {
      const expected = modelOrder(listeners);
      if (expected) expect(realOrder(listeners)).toEqual(expected);
      else expect(() => realOrder(listeners)).toThrow('BELFRY_LISTENER_CYCLE');
    });
    fc.assert(property, { seed: 20_261_223, numRuns });
  });
});

const times = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const names = (count) => times(count, (i) => `l${i}`);
const SHAPES = {
  'a chain of "after"': (n) => times(n, (i) => ({ name: `l${i}`, after: `l${i - 1}` })),
  'a chain of "after" against the priorities': (n) => times(n, (i) => ({ name: `l${i}`, after: `l${i + 1}` })),
  'a chain of "before"': (n) => times(n, (i) => ({ name: `l${i}`, before: `l${i + 1}` })),
  'a chain of "before" against the priorities': (n) => times(n, (i) => ({ name: `l${i}`, before: `l${i - 1}` })),
  'a chain of both': (n) => times(n, (i) => ({ name: `l${i}`, before: `l${i - 1}`, after: `l${i + 1}` })),
  'many after one': (n) => [...times(n, () => ({ after: 'one' })), { name: 'one' }],
  'many before one': (n) => [{ name: 'one' }, ...times(n, () => ({ before: 'one' }))],
  'one after many': (n) => [{ after: names(n) }, ...names(n).map((name) => ({ name }))],
  'many after many of one name': (n) => times(n, (i) => (i % 2 ? { name: 'a' } : { name: 'b', after: 'a' })),
  'one between two names': (n) => [...times(n, (i) => ({ name: i % 2 ? 'a' : 'b' })), { after: 'a', before: 'b' }],
};

describe.each(Object.entries(SHAPES))('%s', (_, shape) => {
  it('is ordered with 10,000 listeners', () => {
    expect(new Set(realOrder(shape(10_000))).size).toBe(shape(10_000).length);
  });

  it('takes far less than 100 times the look-ups for 10 times the listeners', () => {
    // Ordering finds a listener's name, rank and place in maps.
    const lookUps = (count) => {
      const events = managerOf(shape(count));
      const get = vi.spyOn(Map.prototype, 'get');
      events.listeners('go');
      const { length } = get.mock.calls;
      get.mockRestore();
      return length;
    };
    expect(lookUps(1000)).toBeLessThan(20 * lookUps(100));
  });
});
