import { once } from 'node:events';
import { BelfryError, type Command, type CommandInput, inject, injectable } from '../../index.ts';
import { Queue } from './queue.ts';

/** `belfry worker`. After a signal, the application closes and waits for the running jobs. */
@injectable()
export class WorkerCommand implements Command {
  readonly #queue: Queue;

  constructor(@inject(Queue) queue: Queue) {
    this.#queue = queue;
  }

  async run({ signal }: CommandInput): Promise<void> {
    const working = this.#queue.work();
    console.log('Waiting for jobs.');
    const stopped = signal.aborted ? Promise.resolve() : once(signal, 'abort');
    await Promise.race([stopped, working ?? stopped]);
  }
}

/** `belfry queue:failed`. */
@injectable()
export class ListFailedCommand implements Command {
  readonly #queue: Queue;

  constructor(@inject(Queue) queue: Queue) {
    this.#queue = queue;
  }

  async run(): Promise<void> {
    const jobs = (await Promise.all(this.#queue.stores.map((store) => store.failed()))).flat();
    if (jobs.length === 0) console.log('No job has failed.');
    for (const { id, listener, attempts, failedAt, error } of jobs.toSorted((a, b) => a.failedAt - b.failedAt)) {
      // A message may contain user input. Control characters could fake another line or control the terminal.
      const reason = error.replaceAll(/\p{Cc}+/gu, ' ');
      console.log(`${id}  ${new Date(failedAt).toISOString()}  ${listener}  attempts: ${attempts}  ${reason}`);
    }
  }
}

/** `belfry queue:retry` and `belfry queue:discard`. */
export class RetryOrDiscardCommand implements Command {
  readonly #queue: Queue;
  readonly #action: 'retry' | 'discard';

  constructor(queue: Queue, action: 'retry' | 'discard') {
    this.#queue = queue;
    this.#action = action;
  }

  async run({ args, options }: CommandInput): Promise<number> {
    if (args.length > 0 === Boolean(options.all)) {
      throw new BelfryError(
        'BELFRY_INVALID_ARGUMENT',
        `queue:${this.#action} needs either the ids of failed jobs or --all.`,
        {
          hint: 'To list them, run: belfry queue:failed',
        },
      );
    }
    const missing = new Set(args);
    let count = 0;
    for (const store of this.#queue.stores) {
      for (const id of options.all ? (await store.failed()).map((job) => job.id) : args) {
        if (!(await store[this.#action](id))) continue;
        missing.delete(id);
        count++;
      }
    }
    console.log(`${this.#action === 'retry' ? 'Queued again' : 'Discarded'}: ${count}`);
    for (const id of missing) console.error(`No failed job has the id ${JSON.stringify(id)}.`);
    return missing.size === 0 ? 0 : 1;
  }
}
