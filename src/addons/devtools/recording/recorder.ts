import { AsyncLocalStorage } from 'node:async_hooks';
import { randomBytes } from 'node:crypto';
import {
  type BaseEvent,
  type EventObserver,
  HttpError,
  HttpRequest,
  type Inspector,
  type ListenerInfo,
  MvcEvent,
} from '../../../index.ts';
import type { QueryObserver } from '../../db/internal.ts';
import type { CallSpan, Failure, QuerySpan, RequestRecord, TriggerSpan } from './record.ts';
import { truncate, summarize } from './summary.ts';
import { isRefusal, stateOf, outcomeOf } from './outcome.ts';

const MAX_REQUESTS = 100;
const MAX_TRIGGERS = 500;
const MAX_QUERIES = 500;
const MAX_REMARK = 300;

/** A request that is being recorded. */
interface Recording {
  readonly record: RequestRecord;
  readonly began: number;
  triggers: number;
  /** The latest error. It is kept so that a listener that only rethrows it is not shown as its source. */
  failure?: { readonly error: unknown };
  /** For each error, the first listener that threw it. */
  readonly throwers: Map<unknown, Failure['thrower']>;
  /** The errors that have reached the lifecycle, in order. */
  readonly failures: Failure[];
}

/** The position of the running code in a request's timeline. */
interface Position {
  readonly recording: Recording;
  readonly trigger: TriggerSpan;
  readonly call?: CallSpan;
}

/** Records each request as a tree of triggers and listener calls, and keeps the latest. */
export class Recorder implements EventObserver {
  /** Newest first. */
  readonly history: RequestRecord[] = [];
  readonly #inspector: Inspector;
  readonly #ignores: (request: HttpRequest) => boolean;
  readonly #position = new AsyncLocalStorage<Position | undefined>();
  readonly #recordings = new WeakMap<HttpRequest, Recording>();

  constructor(inspector: Inspector, ignores: (request: HttpRequest) => boolean) {
    this.#inspector = inspector;
    this.#ignores = ignores;
  }

  trigger(event: BaseEvent, listeners: readonly ListenerInfo[], run: () => unknown): unknown {
    const outer = this.#position.getStore();
    const recording = this.#recordingOf(event, outer);
    const isPhase = event instanceof MvcEvent && event.target === event.application;
    // Work that outlives a request, such as a timer, still has the request's async context. It is not recorded.
    if (recording === undefined || recording.record.end !== undefined) return this.#position.run(undefined, run);
    const { record } = recording;
    if (isPhase) noteFailure(recording, event);
    const isAction = event instanceof MvcEvent && event.name === 'dispatch';
    if (++recording.triggers > MAX_TRIGGERS && !isPhase && !isAction) {
      record.dropped++;
      return this.#position.run(undefined, run);
    }

    const source = event.target == null ? '' : ((Object(event.target) as object).constructor?.name ?? '');
    const start = elapsed(recording);
    const trigger: TriggerSpan = { event: truncate(event.name), source, listeners, calls: [], start, end: undefined };
    const parent = !isPhase && outer?.recording === recording ? outer.call : undefined;
    (parent ?? record).triggers.push(trigger);
    const end = (): void => {
      trigger.end = elapsed(recording);
      if (!isPhase || trigger.event !== 'finish') return;
      record.end = trigger.end;
      record.summary = summarize(event, this.#inspector, true);
    };
    return whenSettled(() => this.#position.run({ recording, trigger }, run), end, end);
  }

  listener(event: BaseEvent, listener: ListenerInfo, run: () => unknown): unknown {
    const position = this.#position.getStore();
    if (position === undefined) return run();
    const { recording, trigger } = position;
    const before = stateOf(event);
    const start = elapsed(recording);
    const call: CallSpan = {
      listener,
      triggers: [],
      queries: [],
      start,
      end: undefined,
      outcome: undefined,
      remark: undefined,
    };
    trigger.calls.push(call);
    const noteThrower = (error: unknown): void => {
      if (!recording.throwers.has(error)) recording.throwers.set(error, throwerOf(trigger, call));
    };
    const returned = (result: unknown): void => {
      call.end = elapsed(recording);
      if (result instanceof Error) noteThrower(result);
      const [outcome, remark] = outcomeOf(event, result, before, { trigger, call }) ?? [];
      call.outcome = outcome;
      call.remark = remark && this.#masked(remark);
    };
    const threw = (error: unknown): void => {
      call.end = elapsed(recording);
      noteThrower(error);
      const isRethrown = recording.failure !== undefined && recording.failure.error === error;
      if (isRethrown && listener.name === 'belfry.dispatch') return;
      recording.failure = { error };
      call.outcome = isRefusal(error, call) ? 'refused' : 'threw';
      call.remark = this.#masked(describeError(error));
    };
    return whenSettled(() => this.#position.run({ recording, trigger, call }, run), returned, threw);
  }

  /** Records an SQL query in the listener that is running. */
  query(sql: string): ReturnType<QueryObserver> {
    const { recording, call } = this.#position.getStore() ?? {};
    if (recording === undefined || call === undefined || recording.record.end !== undefined) return undefined;
    if (++recording.record.queries > MAX_QUERIES) return undefined;
    const text = truncate(this.#inspector.mask(sql) as string);
    const query: QuerySpan = { sql: text, start: elapsed(recording), end: undefined, result: undefined };
    call.queries.push(query);
    return (outcome) => {
      query.end = elapsed(recording);
      query.result = 'rows' in outcome ? outcome.rows : this.#masked(describeError(outcome.error));
    };
  }

  /** Returns the id of a request's record. */
  idOf(request: HttpRequest): string | undefined {
    return this.#recordings.get(request)?.record.id;
  }

  /** Returns the errors of a request that is finishing. `e.exception` is only the last one. */
  failuresOf(e: MvcEvent): readonly Failure[] {
    const recording = this.#recordings.get(e.request);
    if (recording !== undefined) noteFailure(recording, e);
    return recording?.failures ?? [];
  }

  /**
   * An event with a `request` property belongs to that request. Any other event belongs to the request that is running.
   */
  #recordingOf(event: BaseEvent, outer: Position | undefined): Recording | undefined {
    const request: unknown = Reflect.get(event, 'request');
    if (!(request instanceof HttpRequest)) return outer?.recording;
    const known = this.#recordings.get(request);
    if (known !== undefined || !(event instanceof MvcEvent) || this.#ignores(request)) return known;

    const record: RequestRecord = {
      // The id is random, so that a page that stays open during a restart does not show a different request.
      id: randomBytes(4).toString('hex'),
      time: new Date(),
      method: request.method,
      triggers: [],
      dropped: 0,
      queries: 0,
      start: 0,
      end: undefined,
      summary: summarize(event, this.#inspector, false),
    };
    if (this.history.unshift(record) > MAX_REQUESTS) this.history.pop();
    const recording: Recording = { record, began: performance.now(), triggers: 0, throwers: new Map(), failures: [] };
    this.#recordings.set(request, recording);
    return recording;
  }

  #masked(text: string): string {
    return truncate(this.#inspector.mask(text) as string, MAX_REMARK);
  }
}

function noteFailure({ record, throwers, failures }: Recording, { exception: error }: MvcEvent): void {
  if (error === undefined || failures.some((failure) => failure.error === error)) return;
  // Nothing throws a timeout. It belongs to the listener that has not returned.
  failures.push({ error, thrower: throwers.get(error) ?? runningIn(record.triggers) });
}

function runningIn(triggers: readonly TriggerSpan[]): Failure['thrower'] {
  for (const trigger of triggers) {
    const call = trigger.calls.find(({ end }) => end === undefined);
    if (call !== undefined) return runningIn(call.triggers) ?? throwerOf(trigger, call);
  }
  return undefined;
}

function throwerOf({ event, source }: TriggerSpan, { listener }: CallSpan): Failure['thrower'] {
  return { listener, event: source ? `${event} of ${source}` : event };
}

function elapsed({ began }: Recording): number {
  return performance.now() - began;
}

function describeError(error: unknown): string {
  if (error instanceof HttpError) return `${error.status} ${error.message}`;
  if (error instanceof Error) return `${error.name}: ${error.message}`;
  return typeof error === 'string' ? error : `a value of the type ${typeof error}`;
}

/**
 * Runs `work`, reports its result or error to a callback, and returns the result. It stays synchronous if `work` is
 * synchronous. A lazy thenable, such as a query, is started only once.
 */
function whenSettled(
  work: () => unknown,
  returned: (result: unknown) => void,
  threw: (error: unknown) => void,
): unknown {
  let result: unknown;
  try {
    result = work();
  } catch (error) {
    threw(error);
    throw error;
  }
  if (typeof (result as Partial<PromiseLike<unknown>> | undefined)?.then !== 'function') {
    returned(result);
    return result;
  }
  const promise = Promise.resolve(result);
  promise.then(returned, threw);
  return promise;
}
