import { BelfryError, didYouMean } from '../errors/index.ts';
import { Bounds } from './order/bounds.ts';
import { ConstraintGraph } from './order/constraint-graph.ts';
import { PlacedListeners } from './order/placed-listeners.ts';
import { ANONYMOUS, type Registration } from './registration.ts';

/**
 * Sorts listeners into running order: by priority, with ties in the given order, and then by `before` and `after`.
 *
 * Listeners without constraints are placed first, so they keep their order unless the constraints force a change. Each
 * constrained listener then takes the allowed position that is nearest to its position by priority.
 *
 * This runs for every request that attaches a listener, so no step compares every listener with every other. The
 * algorithm identifies a listener by its rank, which is its index in priority order.
 */
export function runningOrder(found: Iterable<Registration>, event: string): Registration[] {
  const byPriority = [...found].sort((a, b) => b.priority - a.priority);
  if (!byPriority.some((listener) => listener.isConstrained)) return byPriority;

  const graph = new ConstraintGraph(byPriority);
  const cycle = graph.findCycle()?.map((rank) => byPriority[rank]!);
  if (cycle) throw cycleError(cycle, event);

  const placement = new PlacedListeners();
  const mustFollow = new Bounds(graph.successors, (a, b) => placement.indexOf(a) > placement.indexOf(b));
  const mustPrecede = new Bounds(graph.predecessors, (a, b) => placement.indexOf(a) < placement.indexOf(b));
  for (const rank of graph.placingOrder()) {
    const next = mustPrecede.of(rank);
    // A listener without constraints comes after all placed listeners in priority order, so it is appended if that is
    // allowed.
    if (next === undefined && !graph.namesOthers(rank)) placement.append(rank);
    else placement.insertBetween(rank, mustFollow.of(rank), next);
    mustFollow.markPlaced(rank);
    mustPrecede.markPlaced(rank);
  }
  return placement.ranks().map((rank) => byPriority[rank]!);
}

function cycleError(cycle: readonly Registration[], event: string): BelfryError {
  const names = cycle.map(({ name }) => name).join(' -> ');
  const origins = cycle.slice(1).map(String).join(', ');
  return new BelfryError(
    'BELFRY_LISTENER_CYCLE',
    `The listeners of "${event}" cannot be ordered, since each of these must run before the next: ${names}.`,
    { hint: `Remove one "before" or "after" from ${origins}.` },
  );
}

/** Returns an error for the first name in a listener's `before` or `after` that is not in `known`. */
export function unknownNameError(listener: Registration, known: ReadonlySet<string>): BelfryError | undefined {
  for (const relation of ['before', 'after'] as const) {
    const name = listener[relation].find((each) => !known.has(each));
    if (name === undefined) continue;
    const others = [...known].filter((each) => each !== listener.name && each !== ANONYMOUS);
    return new BelfryError(
      'BELFRY_UNKNOWN_LISTENER',
      `${String(listener)} must run ${relation} "${name}", but no listener in the same trigger has that name.`,
      { hint: `${didYouMean(name, others) ?? ''} If it may be absent, add "optional: true".`.trim() },
    );
  }
  return undefined;
}
