// The entry `belfry/schedule`.
export { ScheduleModule } from './schedule-module.ts';
export type { ScheduledEvent } from './scheduled-event.ts';
export { Scheduler } from './scheduler.ts';
