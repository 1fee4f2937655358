// The entry `belfry/queue`.
export { QueueModule } from './queue-module.ts';
export type { QueuedEvent } from './jobs/queued-event.ts';
