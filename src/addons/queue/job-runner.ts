import { type Application, type BaseEvent, BelfryError, type EventManager } from '../../index.ts';
import { decodePayload, type Job } from './payload.ts';
import { QueuedEvent } from './queued-event.ts';
import type { QueueSettings } from './settings.ts';

/** The events of `Queue`, under the identifier `belfry.queue`. Both are triggered synchronously. */
export interface QueueEvents {
  /** Before a job is stored. What a listener puts in `headers` is stored with it. */
  enqueue: { readonly listener: string; readonly id: string; readonly headers: Record<string, string> };
  /** Before each attempt, in the job's own scope. Replace `run` to wrap it. */
  job: {
    readonly listener: string;
    readonly id: string;
    readonly attempt: number;
    readonly headers: Record<string, string>;
    run: () => Promise<void>;
  };
}

export type Listener = (event: BaseEvent) => unknown;

/** Makes one attempt at a job, whichever backend it comes from. */
export class JobRunner {
  /** Whether the time to close is up, so that no more attempts should begin. */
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

  /** A stored job finds its listener by name, perhaps in another process or a later release. */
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

  /** Rejects if the attempt fails, and has then reported the failure. */
  async run(job: Job, attempt: number): Promise<void> {
    const { timeoutMs } = this.#settings;
    const stop = new AbortController();
    const timer = setTimeout(() => stop.abort(tooLong(job, timeoutMs)), timeoutMs);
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

  /** Fails the attempts that are running. */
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

function tooLong({ listener }: Job, timeoutMs: number): BelfryError {
  return new BelfryError('BELFRY_QUEUE_TIMEOUT', `The queued listener "${listener}" took over ${timeoutMs} ms.`, {
    hint: 'Make it settle, and pass e.signal to slow work; or raise queue.timeoutMs.',
  });
}
