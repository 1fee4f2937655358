import type { ServerResponse } from 'node:http';
import { setTimeout } from 'node:timers/promises';
import { printFailure } from '../output/failure.ts';

/** A page that reloads asks for its files within this time. */
const QUIET_MS = 300;
/** Steady traffic, or a response that never ends, does not postpone work for longer than this. */
const MAX_WAIT_MS = 3000;

/** Runs work in the pauses between requests, one job after another, so that it does not delay a page. */
export class IdleWork {
  readonly #waiting = new Set<() => Promise<void>>();
  #queue: Promise<void> = Promise.resolve();
  #open = 0;
  #started = 0;

  /** Postpones work until this response has ended. */
  waitFor(response: ServerResponse): void {
    this.#open++;
    this.#started++;
    response.once('close', () => this.#open--);
  }

  /** Adds a job, unless it is already waiting. A failure is printed. */
  add(job: () => Promise<void>): void {
    if (this.#waiting.has(job)) return;
    this.#waiting.add(job);
    this.#queue = this.#queue
      .then(async () => {
        await this.#pause();
        this.#waiting.delete(job);
        await job();
      })
      .catch(printFailure);
  }

  async #pause(): Promise<void> {
    for (let waited = 0; waited < MAX_WAIT_MS; waited += QUIET_MS) {
      const [wasIdle, started] = [this.#open === 0, this.#started];
      await setTimeout(QUIET_MS, undefined, { ref: false });
      if (wasIdle && started === this.#started) return;
    }
  }
}
