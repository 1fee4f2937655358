const DAY_MS = 86_400_000;

/** Converts between real times and the readings of a zone's clocks. A reading is given as if it were a time in UTC. */
export class ClockGaps {
  readonly #format: Intl.DateTimeFormat;

  constructor(timeZone: string) {
    this.#format = new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
  }

  readingAt(time: number): number {
    return Date.parse(`${this.#format.format(time).replace(' ', 'T')}Z`);
  }

  /** If the clocks jump over this reading, returns the time at which they do. */
  jumpOver(reading: number): number | undefined {
    const offsetAt = (time: number): number => this.readingAt(time) - time;
    const [before, after] = [offsetAt(reading - DAY_MS), offsetAt(reading + DAY_MS)];
    let [early, late] = [reading - after, reading - before];
    if (after <= before || offsetAt(early) === after || offsetAt(late) === before) return undefined;
    while (late - early > 1000) {
      const middle = early + Math.floor((late - early) / 2000) * 1000;
      if (offsetAt(middle) === before) early = middle;
      else late = middle;
    }
    return late;
  }
}
