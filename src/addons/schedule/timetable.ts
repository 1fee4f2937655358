import type { Cron } from 'croner';
import { BelfryError } from '../../index.ts';
import { ClockGaps } from './clock-gaps.ts';

const EXAMPLE =
  'Write minute, hour, day, month and weekday, such as "0 3 * * *". A sixth field in front is the second.';

/** The ticks of a cron expression in a time zone, in ms since 1970. */
export class Timetable {
  readonly expression: string;
  readonly timeZone: string;
  readonly #cron: Cron;
  /** Only for an expression that names times of day. `readings` gives its ticks as readings of the clock. */
  readonly #fixed: { readonly readings: Cron; readonly gaps: ClockGaps } | undefined;

  /** `source` is the entry's place, for error messages. */
  constructor(Parser: typeof Cron, expression: string, timeZone: string, source: string) {
    this.expression = expression;
    this.timeZone = timeZone;
    const invalid = (problem: string): BelfryError =>
      new BelfryError('BELFRY_INVALID_SCHEDULE', `The schedule ${JSON.stringify(expression)} of ${source} ${problem}`, {
        hint: EXAMPLE,
      });
    checkTimeZone(timeZone, source);
    // croner would read it as the date of a single run.
    if (expression.includes(':')) throw invalid('is not a cron expression.');
    try {
      // By croner's default rule, a clock change would skip or double the 02:30 of "30 2,14 * * *".
      this.#cron = new Parser(expression, { timezone: timeZone, mode: '5-or-6-parts', fixedTimeRule: 'no-wildcard' });
    } catch (error) {
      // croner's text about the number of fields allows seven.
      const reason = (error as Error).message.replace(/^CronPattern: /, '');
      throw invalid(`is not a cron expression: ${reason.includes('seven') ? 'it needs five or six fields.' : reason}`);
    }
    if (namesTimesOfDay(expression))
      this.#fixed = { readings: new Parser(expression, { utcOffset: 0 }), gaps: new ClockGaps(timeZone) };
    if (this.after(Date.now()) === Infinity) throw invalid('names a day that never comes.');
  }

  /** The first tick that is later than `time`. */
  after(time: number): number {
    const next = this.#cron.nextRun(new Date(time))?.getTime() ?? Infinity;
    if (this.#fixed === undefined) return next;
    // croner moves a skipped time to the end of the gap, but loses it if that is on the next day, as in America/Nuuk.
    const { readings, gaps } = this.#fixed;
    const reading = readings.nextRun(new Date(gaps.readingAt(time)));
    return Math.min(next, (reading && gaps.jumpOver(reading.getTime())) ?? Infinity);
  }

  /** The latest tick up to `now`. `first` is a tick that is not later than `now`. */
  latest(first: number, now: number): number {
    // A binary search, because millions of ticks may have passed. No tick lies after `end` and up to `now`.
    let [tick, end] = [first, now];
    while (this.after(tick) <= now) {
      const middle = Math.floor((tick + end) / 2);
      const next = this.after(middle);
      if (next <= now) tick = next;
      else end = middle;
    }
    return tick;
  }

  /** Writes a time as the clocks of the zone show it. */
  format(time: number): string {
    return new Date(time).toLocaleString('sv-SE', { timeZone: this.timeZone });
  }
}

function namesTimesOfDay(expression: string): boolean {
  return (
    expression.trim().toLowerCase() !== '@hourly' && !/[*/?]/.test(expression.trim().split(/\s+/).slice(0, -3).join(''))
  );
}

function checkTimeZone(timeZone: string, source: string): void {
  try {
    new Date().toLocaleString('en', { timeZone });
  } catch {
    throw new BelfryError(
      'BELFRY_INVALID_SCHEDULE',
      `The time zone ${JSON.stringify(timeZone)} of ${source} is unknown.`,
      {
        hint: 'Use a name from the IANA database, such as "Europe/Berlin" or "UTC".',
      },
    );
  }
}
