import { BelfryError, type HttpRequest, type MvcEvent } from '../../index.ts';
import { keepFromSharedCaches } from './private-response.ts';
import { SessionRecord, type SessionSetup } from './session-record.ts';

const accesses = new WeakMap<HttpRequest, SessionAccess>();

/** The listener `belfry.session.save`. It sits at -9000 on `finish`: after other listeners have written, before sending. */
export function saveSession(e: MvcEvent): Promise<unknown> | undefined {
  return accesses.get(e.request)?.save();
}

/** One request's way to its session: reads it on first use, keeps calls in order whether awaited or not, and saves once. */
export class SessionAccess {
  readonly #setup: SessionSetup;
  readonly #event: MvcEvent;
  #record: SessionRecord | undefined;
  #reading: Promise<SessionRecord> | undefined;
  #waiting = 0;
  #isClosed = false;

  constructor(setup: SessionSetup, event: MvcEvent) {
    this.#setup = setup;
    this.#event = event;
    accesses.set(event.request, this);
  }

  async read<Result>(work: (record: SessionRecord) => Result): Promise<Result> {
    if (this.#record === undefined && this.#reading === undefined) this.#open();
    return this.#inTurn(work);
  }

  write<Result>(work: (record: SessionRecord) => Result): Promise<Result> {
    const isTooLate = this.#isClosed || this.#event.request.fastify.reply.raw.headersSent;
    return isTooLate ? Promise.reject(closed()) : this.read(work);
  }

  save(): Promise<unknown> | undefined {
    this.#isClosed = true;
    if (this.#record === undefined && this.#reading === undefined) return undefined;
    keepFromSharedCaches(this.#event.response);
    // A read that has failed has told its caller, who may have done without.
    if (this.#waiting === 0) return this.#record?.save(this.#event);
    return this.#inTurn((record) => record.save(this.#event)) as Promise<unknown>;
  }

  /** Where `finish` was stopped or has failed before the save, a logout must still hold. Only a cookie comes too late. */
  dispose(): Promise<unknown> | undefined {
    const record = this.#record;
    if (this.#isClosed) return undefined;
    this.#isClosed = true;
    if (!record?.isChanged) return undefined;
    if (!record.needsCookie) return record.save(this.#event);
    record.destroy();
    return Promise.resolve(record.save(this.#event)).then(() => Promise.reject(unsaved()));
  }

  #open(): void {
    const ticket = this.#setup.cookie.read(this.#event.request);
    if (ticket === undefined) this.#record = new SessionRecord(this.#setup);
    // The store must not join the transaction of another request that calls back.
    else this.#reading = this.#event.bind(() => SessionRecord.read(this.#setup, ticket))();
  }

  #inTurn<Result>(work: (record: SessionRecord) => Result): Result | Promise<Result> {
    if (this.#record !== undefined && this.#waiting === 0) return work(this.#record);
    this.#waiting++;
    return this.#reading!.then(
      (record) => {
        this.#waiting--;
        return work((this.#record = record));
      },
      (error: unknown) => {
        this.#waiting--;
        throw error;
      },
    );
  }
}

function closed(): BelfryError {
  return new BelfryError('BELFRY_SESSION_CLOSED', 'The session cannot be changed after it has been saved.', {
    hint: 'Write to it before the listener belfry.session.save, and not from a stream or from work that outlasts the request.',
  });
}

function unsaved(): BelfryError {
  return new BelfryError(
    'BELFRY_SESSION_CLOSED',
    'A new session was lost, since the response left without its cookie.',
    {
      hint: 'A listener has stopped "finish", or has failed, before belfry.session.save.',
    },
  );
}
