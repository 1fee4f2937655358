import { BelfryError, type HttpRequest, type MvcEvent } from '../../index.ts';
import { isStateless, sessionsOffError } from '../stateless/index.ts';
import { keepFromSharedCaches } from './private-response.ts';
import { SessionRecord, type SessionSetup } from './session-record.ts';

/**
 * The key under which a request holds its access. In a `WeakMap`, the access would keep its whole request alive until the
 * next full garbage collection.
 */
const ACCESS = Symbol('belfry.session');

type SessionRequest = HttpRequest & { [ACCESS]?: SessionAccess };

/**
 * The listener `belfry.session.save`. It runs at -9000 on `finish`: after other listeners have written to the session,
 * and before the response is sent.
 */
export function saveSession(e: MvcEvent): Promise<unknown> | undefined {
  return (e.request as SessionRequest)[ACCESS]?.save();
}

/**
 * One request's access to its session. It loads the session on first use, runs calls in order even if they are not
 * awaited, and saves once. A stateless request gets an empty session that is never saved.
 */
export class SessionAccess {
  /** `null` if the application has no sessions. */
  readonly #setup: SessionSetup | null;
  readonly #event: MvcEvent;
  #record: SessionRecord | undefined;
  #reading: Promise<SessionRecord> | undefined;
  #unsaved: SessionRecord | undefined;
  #waiting = 0;
  #isClosed = false;

  constructor(setup: SessionSetup | null, event: MvcEvent) {
    this.#setup = setup;
    this.#event = event;
    (event.request as SessionRequest)[ACCESS] = this;
  }

  /** It is not `async`, because that would make three more promises for each call. */
  read<Result>(work: (record: SessionRecord) => Result): Promise<Result> {
    try {
      if (this.#setup === null) throw sessionsOffError('The session');
      if (isStateless(this.request)) return Promise.resolve(work((this.#unsaved ??= new SessionRecord(this.#setup))));
      if (this.#record === undefined && this.#reading === undefined) this.#open(this.#setup);
      return Promise.resolve(this.#enqueue(work));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  get request(): HttpRequest {
    return this.#event.request;
  }

  write<Result>(work: (record: SessionRecord) => Result): Promise<Result> {
    const isTooLate = this.#isClosed || this.#event.request.fastify.reply.raw.headersSent;
    return isTooLate ? Promise.reject(closed()) : this.read(work);
  }

  save(): Promise<unknown> | undefined {
    this.#isClosed = true;
    if (this.#record === undefined && this.#reading === undefined) return undefined;
    keepFromSharedCaches(this.#event.response);
    if (isStateless(this.request)) return undefined;
    // If loading failed, there is nothing to save. The caller received that error, and may have handled it.
    if (this.#waiting === 0) return this.#record?.save(this.#event);
    return this.#enqueue((record) => record.save(this.#event)) as Promise<unknown>;
  }

  /**
   * Saves the session if `finish` was stopped or failed before the save, so that a logout still takes effect. It is too
   * late to set a cookie.
   */
  dispose(): Promise<unknown> | undefined {
    const record = this.#record;
    if (this.#isClosed) return undefined;
    this.#isClosed = true;
    if (!record?.isChanged || isStateless(this.request)) return undefined;
    if (!record.needsCookie) return record.save(this.#event);
    record.destroy();
    return Promise.resolve(record.save(this.#event)).then(() => Promise.reject(unsaved()));
  }

  #open(setup: SessionSetup): void {
    const tokens = setup.cookie.read(this.#event.request);
    if (tokens.length === 0) this.#record = new SessionRecord(setup);
    // Bind to this request: if another request's callback calls us, the store must not join that request's transaction.
    else this.#reading = this.#event.bind(() => SessionRecord.read(setup, tokens))();
  }

  #enqueue<Result>(work: (record: SessionRecord) => Result): Result | Promise<Result> {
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
