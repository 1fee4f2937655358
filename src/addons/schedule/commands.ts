import { type Command, inject, injectable } from '../../index.ts';
import { Scheduler } from './scheduler.ts';

/** `belfry schedule`. */
@injectable()
export class ListCommand implements Command {
  readonly #scheduler: Scheduler;

  constructor(@inject(Scheduler) scheduler: Scheduler) {
    this.#scheduler = scheduler;
  }

  run(): void {
    const now = Date.now();
    const rows = this.#scheduler.schedules
      .map((each) => ({
        ...each,
        next: this.#scheduler.isEnabled(each) ? each.timetable.after(now) : Number.MAX_VALUE,
      }))
      .sort((a, b) => a.next - b.next)
      .map(({ name, timetable, next }) => [
        name,
        timetable.expression,
        next === Number.MAX_VALUE ? 'disabled' : `${timetable.format(next)} ${timetable.timeZone}`,
      ]);
    if (rows.length === 0) return console.log('No entry of "listeners" has a "schedule".');
    const table = [['Name', 'Schedule', 'Next run'], ...rows];
    const width = (column: number): number => Math.max(...table.map((row) => row[column]!.length));
    for (const row of table)
      console.log(
        row
          .map((cell, column) => cell.padEnd(width(column)))
          .join('  ')
          .trimEnd(),
      );
  }
}

/** `belfry schedule:run`. */
@injectable()
export class RunCommand implements Command {
  readonly #scheduler: Scheduler;

  constructor(@inject(Scheduler) scheduler: Scheduler) {
    this.#scheduler = scheduler;
  }

  async run({ args: [name], signal }: Parameters<Command['run']>[0]): Promise<void> {
    await this.#scheduler.run(name!, { signal });
    console.log(`Ran ${name}.`);
  }
}
