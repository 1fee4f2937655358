import type { ListenerInfo } from '../../../index.ts';

/** Times are in milliseconds since the request began. `end` is undefined while the work is still running. */
export interface Span {
  readonly start: number;
  end: number | undefined;
}

export interface TriggerSpan extends Span {
  readonly event: string;
  readonly source: string;
  /** All listeners of the event, in order. A listener with no entry in `calls` was skipped. */
  readonly listeners: readonly ListenerInfo[];
  readonly calls: CallSpan[];
}

export type Outcome = 'answered' | 'refused' | 'stopped' | 'threw';

export interface CallSpan extends Span {
  readonly listener: ListenerInfo;
  readonly triggers: TriggerSpan[];
  readonly queries: QuerySpan[];
  outcome: Outcome | undefined;
  /** Details of the outcome, such as the response status or the error message. */
  remark: string | undefined;
}

/** An SQL query. Its parameters have no names and so cannot be masked, which is why they are not stored. */
export interface QuerySpan extends Span {
  readonly sql: string;
  /** The number of rows that were returned or changed, or the error's message. */
  result: number | string | undefined;
}

/** An error that reached the lifecycle, and the innermost listener that was running. */
export interface Failure {
  readonly error: unknown;
  readonly thrower: { readonly listener: ListenerInfo; readonly event: string } | undefined;
}

export type Fields = readonly (readonly [name: string, value: string])[];

/** The stored data of one request. It holds only masked text, and no references to the request's objects. */
export interface RequestRecord extends Span {
  readonly id: string;
  readonly time: Date;
  readonly method: string;
  readonly triggers: TriggerSpan[];
  /** The number of triggers that were not recorded, because the record was full. */
  dropped: number;
  /** The number of all queries, including those that were not recorded. */
  queries: number;
  summary: RequestSummary;
}

export interface RequestSummary {
  readonly url: string;
  readonly status: number | undefined;
  readonly route: string | undefined;
  readonly action: string | undefined;
  readonly stack: string | undefined;
  /** Groups of fields, such as headers and params, by title. */
  readonly sections: Readonly<Record<string, Fields>>;
}

/** Returns every listener call, including nested calls, in the order in which they began. */
export function callsIn(triggers: readonly TriggerSpan[]): CallSpan[] {
  return triggers.flatMap(({ calls }) => calls.flatMap((call) => [call, ...callsIn(call.triggers)]));
}

/**
 * Returns the call that decided the response: the first that threw in a lifecycle event, or else the first that ended
 * one.
 */
export function decidingCall({ triggers }: RequestRecord): CallSpan | undefined {
  const calls = decisiveCalls(triggers);
  return calls.find(({ outcome }) => outcome === 'threw') ?? calls[0];
}

function decisiveCalls(triggers: readonly TriggerSpan[]): CallSpan[] {
  return triggers
    .flatMap(({ calls }) => calls)
    .flatMap((call) => {
      const inner = call.listener.name === 'belfry.dispatch' ? decisiveCalls(call.triggers) : [];
      // When a guard refuses, `belfry.dispatch` throws the resulting error. Report the guard, because it made the
      // decision.
      const isDecidedInside = call.outcome === undefined || inner.some(({ outcome }) => outcome !== 'answered');
      return isDecidedInside ? inner : [call];
    });
}
