import { BaseEvent } from '../../index.ts';

/** What a scheduled listener receives. `dueAt` is the time of the tick, or the current time for a run on demand. */
export class ScheduledEvent extends BaseEvent<undefined, { dueAt: Date }> {
  /** Aborts at the shutdown deadline, and when the run has lost its lease. */
  readonly signal: AbortSignal;

  /** @internal */
  constructor(name: string, dueAt: number, signal: AbortSignal) {
    super(name, undefined, { dueAt: new Date(dueAt) });
    this.signal = signal;
  }
}
