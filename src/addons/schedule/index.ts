// The entry `belfry/schedule`.
// This import gives the config section `redis` its type.
import '../redis/index.ts';

export { ScheduleModule } from './schedule-module.ts';
export type { ScheduledEvent } from './scheduled-event.ts';
export { Scheduler } from './scheduler.ts';
