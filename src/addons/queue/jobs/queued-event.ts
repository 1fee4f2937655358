import { BaseEvent } from '../../../index.ts';

/** What a queued listener receives: the event's name and a copy of its params. It has no `target`. */
export class QueuedEvent<Params = Record<string, unknown>> extends BaseEvent<undefined, Params> {
  /** The job's id, the same for every attempt. A job may run more than once, so use the id as an idempotency key. */
  readonly id: string;
  /** The number of this attempt, starting at 1. */
  readonly attempt: number;
  /** Aborts after `queue.timeoutMs`, or at the shutdown deadline. */
  readonly signal: AbortSignal;

  /** @internal */
  constructor(name: string, params: Params, job: { id: string; attempt: number; signal: AbortSignal }) {
    super(name, undefined, params);
    this.id = job.id;
    this.attempt = job.attempt;
    this.signal = job.signal;
  }
}
