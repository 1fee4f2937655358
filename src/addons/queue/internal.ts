// Exports for other add-ons. They are not public API.
export type { QueueEvents } from './jobs/job-runner.ts';
export { Queue } from './queue.ts';
