export interface FailedJob {
  readonly id: string;
  readonly listener: string;
  readonly attempts: number;
  readonly failedAt: number;
  readonly error: string;
}

/** A store of jobs that failed their last attempt. `retry` and `discard` return whether the job was found. */
export interface FailedJobs {
  failed(): Promise<FailedJob[]>;
  retry(id: string): Promise<boolean>;
  discard(id: string): Promise<boolean>;
}
