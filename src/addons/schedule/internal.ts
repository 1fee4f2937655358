// What the `belfry` command needs of this add-on.
export { DEFAULT_TIME_ZONE } from './schedule-entry.ts';
export { Timetable } from './timetable.ts';
