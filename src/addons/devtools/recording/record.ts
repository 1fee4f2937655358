import type { ListenerInfo } from '../../../index.ts';

/** Times are milliseconds since the request began. What is still running has no `end`. */
export interface Span {
  readonly start: number;
  end: number | undefined;
}

export interface TriggerSpan extends Span {
  readonly event: string;
  readonly source: string;
  /** All that might have run, in order. Those with no call were skipped. */
  readonly listeners: readonly ListenerInfo[];
  readonly calls: CallSpan[];
}

export type Verdict = 'answered' | 'refused' | 'stopped' | 'threw';

export interface CallSpan extends Span {
  readonly listener: ListenerInfo;
  readonly triggers: TriggerSpan[];
  verdict: Verdict | undefined;
  /** What it answered with, or threw. */
  remark: string | undefined;
}

export type Fields = readonly (readonly [name: string, value: string])[];

/** What is kept of one request. It holds masked text only, and nothing of the request's own objects. */
export interface RequestRecord extends Span {
  readonly id: string;
  readonly time: Date;
  readonly method: string;
  readonly triggers: TriggerSpan[];
  /** How many triggers came after the record was full. */
  dropped: number;
  summary: RequestSummary;
}

export interface RequestSummary {
  readonly url: string;
  readonly status: number | undefined;
  readonly route: string | undefined;
  readonly action: string | undefined;
  readonly stack: string | undefined;
  /** Headers, params and the like, by their titles. */
  readonly sections: Readonly<Record<string, Fields>>;
}

/** Every call in the order in which they began. */
export function callsIn(triggers: readonly TriggerSpan[]): CallSpan[] {
  return triggers.flatMap(({ calls }) => calls.flatMap((call) => [call, ...callsIn(call.triggers)]));
}

/** The call that settled the request: the first that threw in a lifecycle event, or else the first to end one. */
export function decidingCall({ triggers }: RequestRecord): CallSpan | undefined {
  const calls = decisiveCalls(triggers);
  return calls.find(({ verdict }) => verdict === 'threw') ?? calls[0];
}

function decisiveCalls(triggers: readonly TriggerSpan[]): CallSpan[] {
  return triggers
    .flatMap(({ calls }) => calls)
    .flatMap((call) => {
      const inner = call.listener.name === 'belfry.dispatch' ? decisiveCalls(call.triggers) : [];
      // It throws the error that a guard's refusal stands for, but the guard is who decided.
      const isToldInside = call.verdict === undefined || inner.some(({ verdict }) => verdict !== 'answered');
      return isToldInside ? inner : [call];
    });
}
