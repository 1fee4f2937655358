import type { Application, Logger } from '../../index.ts';
import type { Runs } from './runs.ts';
import type { Schedule } from './schedule-entry.ts';
import type { Lease, TickStore } from './stores/tick-store.ts';

/** A timer does not notice when the clock is set or the machine sleeps, so the clock is read at least this often. */
const MAX_SLEEP_MS = 1000;
/** A tick that came this shortly before the start is run, so that a restart loses none. */
const RESTART_MS = 60_000;

export interface TickerDependencies {
  readonly application: Application;
  readonly logger: Logger;
  readonly store: TickStore;
  readonly runs: Runs;
}

/** Watches the clock for one schedule, and claims each tick. Every instance does so, and the store picks one. */
export class Ticker {
  readonly #schedule: Schedule;
  readonly #dependencies: TickerDependencies;
  readonly #startedAt = Date.now();
  /** The first tick that has not been dealt with. It is unknown until the store has answered. */
  #next: number | undefined;
  /** It is kept until a claim is answered, because a claim that has failed here may have reached the store. */
  #lease: Lease | undefined;
  #timer: NodeJS.Timeout | undefined;
  #isFailing = false;
  #isStopped = false;

  constructor(schedule: Schedule, dependencies: TickerDependencies) {
    this.#schedule = schedule;
    this.#dependencies = dependencies;
    this.#sleep(0);
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  #sleep(ms: number): void {
    if (!this.#isStopped) this.#timer = setTimeout(() => this.#wake(), Math.max(0, Math.min(ms, MAX_SLEEP_MS)));
  }

  #wake(): void {
    const wait = (this.#next ?? 0) - Date.now();
    if (wait > 0) return this.#sleep(wait);
    const { application } = this.#dependencies;
    // Closing waits for this scope, which spans the claim, the run and the release of the lease.
    application
      .runInScope(() => this.#tick())
      .catch((error: unknown) => application.reportError(error, `the scheduled listener ${this.#schedule.name}`));
  }

  async #tick(): Promise<void> {
    const { application, runs } = this.#dependencies;
    let won: { lease: Lease; tick: number } | undefined;
    try {
      if (this.#next === undefined) await this.#resume();
      else won = await this.#claim(this.#next);
      this.#isFailing = false;
    } catch (error) {
      if (!this.#isFailing) application.reportError(error, `the schedule ${this.#schedule.name}`);
      this.#isFailing = true;
    }
    this.#sleep(this.#isFailing ? MAX_SLEEP_MS : 0);
    if (won) await runs.run(this.#schedule, won.lease, won.tick);
  }

  async #resume(): Promise<void> {
    const { name, timetable } = this.#schedule;
    const last = await this.#dependencies.store.lastTick(name, this.#startedAt);
    this.#next = timetable.after(last);
    if (last > Date.now() + RESTART_MS)
      this.#warn('waits, because a clock was ahead: its last tick is in the future', last);
  }

  /** If several ticks have passed, only the latest is claimed. */
  async #claim(first: number): Promise<{ lease: Lease; tick: number } | undefined> {
    const { store, runs } = this.#dependencies;
    const { timetable, catchUp } = this.#schedule;
    const tick = timetable.latest(first, Date.now());
    const lease = (this.#lease ??= runs.newLease(this.#schedule));
    const claim = await store.claim(lease, tick);
    this.#lease = undefined;
    this.#next = timetable.after(tick);
    if (claim === 'taken') return undefined;

    // A run of this process may have outlived its lease.
    if (claim === 'busy' || runs.has(this.#schedule))
      this.#warn('skips a tick, because its last run has not ended', tick);
    else if (tick < this.#startedAt - RESTART_MS && !catchUp)
      this.#warn('has missed a tick while no instance was running', tick);
    else return { lease, tick };
    if (claim === 'won') await store.extend(lease, 0);
    return undefined;
  }

  #warn(problem: string, tick: number): void {
    this.#dependencies.logger.warn(`The schedule "${this.#schedule.name}" ${problem}`, {
      dueAt: new Date(tick).toISOString(),
    });
  }
}
