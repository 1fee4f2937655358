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
import type { CallSpan, RequestRecord, TriggerSpan } from './record.ts';
import { cut, summarize } from './summary.ts';
import { isRefusal, stateOf, verdictOf } from './outcome.ts';

const MAX_REQUESTS = 100;
const MAX_TRIGGERS = 500;
const MAX_REMARK = 300;

/** A request that is being recorded. */
interface Recording {
  readonly record: RequestRecord;
  readonly began: number;
  triggers: number;
  /** The latest failure, so that those whom it only passes through are not blamed. */
  failure?: { readonly error: unknown };
}

/** Where in a request's timeline the running code is. */
interface Place {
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
  readonly #place = new AsyncLocalStorage<Place | undefined>();
  readonly #recordings = new WeakMap<HttpRequest, Recording>();

  constructor(inspector: Inspector, ignores: (request: HttpRequest) => boolean) {
    this.#inspector = inspector;
    this.#ignores = ignores;
  }

  trigger(event: BaseEvent, listeners: readonly ListenerInfo[], run: () => unknown): unknown {
    const outer = this.#place.getStore();
    const recording = this.#recordingOf(event, outer);
    const isPhase = event instanceof MvcEvent && event.target === event.application;
    // Work that a request has left behind, such as a timer, still has its place, but is no part of its timeline.
    if (recording === undefined || recording.record.end !== undefined) return this.#place.run(undefined, run);
    const { record } = recording;
    const isAction = event instanceof MvcEvent && event.name === 'dispatch';
    if (++recording.triggers > MAX_TRIGGERS && !isPhase && !isAction) {
      record.dropped++;
      return this.#place.run(undefined, run);
    }

    const source = event.target == null ? '' : ((Object(event.target) as object).constructor?.name ?? '');
    const start = elapsed(recording);
    const trigger: TriggerSpan = { event: cut(event.name), source, listeners, calls: [], start, end: undefined };
    const parent = !isPhase && outer?.recording === recording ? outer.call : undefined;
    (parent ?? record).triggers.push(trigger);
    const end = (): void => {
      trigger.end = elapsed(recording);
      if (!isPhase || trigger.event !== 'finish') return;
      record.end = trigger.end;
      record.summary = summarize(event, this.#inspector, true);
    };
    return whenSettled(() => this.#place.run({ recording, trigger }, run), end, end);
  }

  listener(event: BaseEvent, listener: ListenerInfo, run: () => unknown): unknown {
    const place = this.#place.getStore();
    if (place === undefined) return run();
    const { recording, trigger } = place;
    const before = stateOf(event);
    const start = elapsed(recording);
    const call: CallSpan = { listener, triggers: [], start, end: undefined, verdict: undefined, remark: undefined };
    trigger.calls.push(call);
    const returned = (result: unknown): void => {
      call.end = elapsed(recording);
      const [verdict, remark] = verdictOf(event, result, before, { trigger, call }) ?? [];
      call.verdict = verdict;
      call.remark = remark && this.#masked(remark);
    };
    const threw = (error: unknown): void => {
      call.end = elapsed(recording);
      const isPassedOn = recording.failure !== undefined && recording.failure.error === error;
      if (isPassedOn && listener.name === 'belfry.dispatch') return;
      recording.failure = { error };
      call.verdict = isRefusal(error, { trigger, call }) ? 'refused' : 'threw';
      call.remark = this.#masked(wordsFor(error));
    };
    return whenSettled(() => this.#place.run({ recording, trigger, call }, run), returned, threw);
  }

  /** An event that names its request belongs to that one; any other, to the request whose code triggers it. */
  #recordingOf(event: BaseEvent, outer: Place | undefined): Recording | undefined {
    const request: unknown = Reflect.get(event, 'request');
    if (!(request instanceof HttpRequest)) return outer?.recording;
    const known = this.#recordings.get(request);
    if (known !== undefined || !(event instanceof MvcEvent) || this.#ignores(request)) return known;

    const record: RequestRecord = {
      // Random, so that a page left open over a restart does not show another request.
      id: randomBytes(4).toString('hex'),
      time: new Date(),
      method: request.method,
      triggers: [],
      dropped: 0,
      start: 0,
      end: undefined,
      summary: summarize(event, this.#inspector, false),
    };
    if (this.history.unshift(record) > MAX_REQUESTS) this.history.pop();
    const recording = { record, began: performance.now(), triggers: 0 };
    this.#recordings.set(request, recording);
    return recording;
  }

  #masked(text: string): string {
    return cut(this.#inspector.mask(text) as string, MAX_REMARK);
  }
}

function elapsed({ began }: Recording): number {
  return performance.now() - began;
}

function wordsFor(error: unknown): string {
  if (error instanceof HttpError) return `${error.status} ${error.message}`;
  if (error instanceof Error) return `${error.name}: ${error.message}`;
  return typeof error === 'string' ? error : `a value of the type ${typeof error}`;
}

/** Gives what `work` gives, and stays synchronous if it does. A lazy thenable, such as a query, is started only once. */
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
