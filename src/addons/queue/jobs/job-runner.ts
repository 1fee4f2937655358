import { type Application, type BaseEvent, BelfryError, type EventManager } from '../../../index.ts';
import { decodePayload, type Job } from './payload.ts';
import { QueuedEvent } from './queued-event.ts';
import type { QueueSettings } from './settings.ts';

/** The events of `Queue`, under the identifier `belfry.queue`. All are triggered synchronously. */
export interface QueueEvents {
  /** Triggered when this process becomes a worker. */
  work: object;
  /** Triggered before a job is stored. Values that a listener adds to `headers` are stored with the job. */
  enqueue: { readonly listener: string; readonly id: string; readonly headers: Record<string, string> };
  /** Triggered before each attempt, in the job's own scope. Replace `run` to wrap the attempt. */
  job: {
    readonly listener: string;
    readonly id: string;
    readonly attempt: number;
    readonly headers: Record<string, string>;
    run: () => Promise<void>;
  };
}

export type Listener = (event: BaseEvent) => unknown;

/** Runs one attempt of a job, for every backend. */
export class JobRunner {
  /** True after the shutdown deadline. No new attempt should start then. */
  isOver: boolean = false;
  readonly #application: Application;
  readonly #events: EventManager<QueueEvents>;
  readonly #settings: QueueSettings;
  readonly #listeners = new Map<string, { listener: Listener; source: string }>();
  readonly #running = new Set<AbortController>();

  constructor(application: Application, events: EventManager<QueueEvents>, settings: QueueSettings) {
    this.#application = application;
    this.#events = events;
    this.#settings = settings;
  }

  /** Registers a listener by name. A stored job uses the name to find it, possibly in another process or release. */
  register(name: string | undefined, listener: Listener, source: string): string {
    const earlier = this.#listeners.get(name ?? '');
    if (!name || earlier) {
      const problem = earlier ? `its name "${name}" is also that of ${earlier.source}` : 'it has no "name"';
      throw new BelfryError('BELFRY_INVALID_CONFIG', `${source} is "queued", but ${problem}.`, {
        hint: 'Give each queued listener a name of its own, and keep it while its jobs may be waiting.',
      });
    }
    this.#listeners.set(name, { listener, source });
    return name;
  }

  /** Runs one attempt. If the attempt fails, reports the error and rejects. */
  async run(job: Job, attempt: number): Promise<void> {
    const { timeoutMs } = this.#settings;
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(timeoutError(job, timeoutMs)), timeoutMs);
    const stopped = new Promise<never>((_, reject) =>
      stop.signal.addEventListener('abort', () => reject(stop.signal.reason)),
    );
    this.#running.add(stop);
    try {
      // The queue waits for its own jobs on shutdown, and aborts those that take too long.
      const work = this.#application.runInScope(() => this.#call(job, attempt, stop.signal), { waitOnClose: false });
      await Promise.race([stopped, work]);
    } catch (error) {
      this.#application.reportError(error, `the queued listener ${job.listener} (job ${job.id}, attempt ${attempt})`);
      throw error instanceof Error ? error : new Error(String(error));
    } finally {
      clearTimeout(timer);
      this.#running.delete(stop);
    }
  }

  /** Aborts the running attempts, which then count as failed. */
  abortAll(): void {
    this.isOver = true;
    const reason = new BelfryError('BELFRY_SHUTDOWN_TIMEOUT', 'A job was still running when the time to close was up.');
    for (const stop of this.#running) stop.abort(reason);
  }

  async #call(job: Job, attempt: number, signal: AbortSignal): Promise<void> {
    const { id, listener: name, event, params, headers } = decodePayload(job.payload);
    const { listener } = this.#listeners.get(name) ?? {};
    if (listener === undefined) {
      throw new BelfryError('BELFRY_QUEUE_UNKNOWN_LISTENER', `This process has no queued listener named "${name}".`, {
        hint: 'The job is kept. Bring the listener back and run "belfry queue:retry", or run "belfry queue:discard".',
      });
    }
    const run = async (): Promise<void> => {
      await listener(new QueuedEvent(event, params as Record<string, unknown>, { id, attempt, signal }));
    };
    const call: QueueEvents['job'] = { listener: name, id, attempt, headers, run };
    this.#events.triggerSync('job', undefined, call);
    await call.run();
  }
}

function timeoutError({ listener }: Job, timeoutMs: number): BelfryError {
  return new BelfryError('BELFRY_QUEUE_TIMEOUT', `The queued listener "${listener}" took over ${timeoutMs} ms.`, {
    hint: 'Make it settle, and pass e.signal to slow work; or raise queue.timeoutMs.',
  });
}
