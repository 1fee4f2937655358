import type { Cron } from 'croner';
import { BelfryError, type Token } from '../../index.ts';
import type { ScheduledEvent } from './scheduled-event.ts';
import { Timetable } from './timetable.ts';

/** An item of `listeners` that runs at set times. */
export interface ScheduleEntry {
  /** Instances recognize the entry by its name. */
  name: string;
  /** A cron expression, such as `0 3 * * *`. A sixth field in front is the second. */
  schedule: string;
  /** Such as `Europe/Berlin`. The default is `UTC`. */
  timeZone?: string | undefined;
  /** Runs it once at the start if a tick has passed while no instance was running. */
  catchUp?: boolean | undefined;
  /** A function, or a service that is resolved at each run. */
  listener: ((event: ScheduledEvent) => unknown) | Token;
  /** The service's method. The default is `handle`. */
  method?: string;
  event?: undefined;
  guard?: undefined;
  target?: undefined;
}

/** A checked entry. */
export interface Schedule {
  readonly name: string;
  /** The event of the `Scheduler` that the entry's listener is attached to. */
  readonly event: string;
  readonly timetable: Timetable;
  readonly catchUp: boolean;
  /** Whether a tick only stores a job. */
  readonly isQueued: boolean;
  readonly source: string;
}

export const DEFAULT_TIME_ZONE = 'UTC';
/** It must fit the primary key on every database. */
const MAX_NAME_LENGTH = 190;
/** Each instance would count `times` and `delay` by itself, and a tick has no other listeners to be ordered among. */
const FOREIGN_KEYS = ['event', 'target', 'times', 'delay', 'priority', 'before', 'after'];

export function readEntry(entry: ScheduleEntry, source: string, Parser: typeof Cron): Schedule {
  const { name, schedule, timeZone, catchUp, listener } = entry;
  const invalid = (problem: string, hint: string): BelfryError =>
    new BelfryError('BELFRY_INVALID_CONFIG', `${source} has a "schedule", ${problem}.`, { hint });
  if (!name || name.length > MAX_NAME_LENGTH)
    throw invalid(
      `so it needs a "name" of up to ${MAX_NAME_LENGTH} characters`,
      'Instances recognize the entry by its name.',
    );
  if (listener == null) throw invalid('but no "listener"', 'Give a function, a class or the name of a service.');
  const foreign = FOREIGN_KEYS.find((key) => Reflect.get(entry, key) != null);
  if (foreign !== undefined)
    throw invalid(`so it cannot have "${foreign}"`, 'Remove it, or write a second entry for the event.');
  const timetable = new Timetable(Parser, schedule, timeZone ?? DEFAULT_TIME_ZONE, source);
  return {
    name,
    event: `schedule:${name}`,
    timetable,
    catchUp: catchUp === true,
    isQueued: Reflect.get(entry, 'queued') === true,
    source,
  };
}
