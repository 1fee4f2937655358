import { BelfryError, didYouMean } from '../errors/index.ts';
import { Bounds } from './order/bounds.ts';
import { ConstraintGraph } from './order/constraint-graph.ts';
import { Lineup } from './order/lineup.ts';
import { ANONYMOUS, type Registration } from './registration.ts';

/**
 * Puts listeners in running order: by priority, ties as given, and then `before` and `after`.
 *
 * Listeners without constraints are placed first, so they keep their order unless the constraints leave no choice.
 * Each constrained listener then takes the allowed place nearest to the one that its priority gave it.
 *
 * A request that attaches a listener pays for this, so no step compares every listener with every other. Below, a
 * listener is known by its rank, which is its index in the order of priority.
 */
export function runningOrder(found: Iterable<Registration>, event: string): Registration[] {
  const byPriority = [...found].sort((a, b) => b.priority - a.priority);
  if (!byPriority.some((listener) => listener.isConstrained)) return byPriority;

  const graph = new ConstraintGraph(byPriority);
  const cycle = graph.findCycle()?.map((rank) => byPriority[rank]!);
  if (cycle) throw cycleError(cycle, event);

  const lineup = new Lineup();
  const mustFollow = new Bounds(graph.successors, (a, b) => lineup.indexOf(a) > lineup.indexOf(b));
  const mustPrecede = new Bounds(graph.predecessors, (a, b) => lineup.indexOf(a) < lineup.indexOf(b));
  for (const rank of graph.placingOrder()) {
    const next = mustPrecede.of(rank);
    // All that are placed before a listener without constraints outrank it, so it goes last if it may.
    if (next === undefined && !graph.namesOthers(rank)) lineup.append(rank);
    else lineup.insertBetween(rank, mustFollow.of(rank), next);
    mustFollow.notePlaced(rank);
    mustPrecede.notePlaced(rank);
  }
  return lineup.ranks().map((rank) => byPriority[rank]!);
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

/** The error for the first name in a listener's `before` or `after` that is not among `known`. */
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
