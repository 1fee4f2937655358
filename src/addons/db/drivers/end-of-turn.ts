import { setImmediate } from 'node:timers';

let waiting: (() => void)[] = [];

/**
 * Calls `settle` at the end of this turn of the event loop, together with the others. The requests whose replies came in
 * one turn then continue side by side, so that their code stays in the CPU's caches, as in a batch of new requests.
 */
export function atEndOfTurn(settle: () => void): void {
  if (waiting.push(settle) === 1) setImmediate(settleAll);
}

function settleAll(): void {
  const batch = waiting;
  waiting = [];
  for (const settle of batch) settle();
}
