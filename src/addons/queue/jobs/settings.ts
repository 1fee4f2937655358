/** The config section `queue`. */
export interface QueueSettings {
  /** How many times a job is tried before it counts as failed. The default is 10. */
  attempts: number;
  /** The wait before the second attempt. It doubles each time, up to an hour. The default is 1000. */
  backoffMs: number;
  /** How many jobs one process runs at a time. The default is 10. */
  concurrency: number;
  /** How long one attempt may take. The default is five minutes. */
  timeoutMs: number;
  /** How long a job stays locked to a process that has stopped responding. The default is 10000. */
  leaseMs: number;
  /** The interval at which the outbox is polled. The default is 1000. */
  pollMs: number;
}

export const DEFAULT_SETTINGS: Readonly<QueueSettings> = {
  attempts: 10,
  backoffMs: 1000,
  concurrency: 10,
  timeoutMs: 300_000,
  leaseMs: 10_000,
  pollMs: 1000,
};

/** How many times a process may die while it runs a job. After that, the job is assumed to be the cause, and fails. */
export const MOST_STALLS = 5;

const MAX_BACKOFF_MS = 3_600_000;

export function backoffAfter(attempt: number, { backoffMs }: QueueSettings): number {
  return Math.min(backoffMs * 2 ** (attempt - 1), Math.max(backoffMs, MAX_BACKOFF_MS));
}
