import { context, type Tracer } from '@opentelemetry/api';
import { type BaseEvent, type EventObserver, type ListenerInfo, MvcEvent } from '../../index.ts';
import { inSpan } from './in-span.ts';
import type { RequestSpans } from './request-spans.ts';

const OWN_LISTENERS = 'belfry.telemetry.';

/** Creates a span for each triggered event, and a child span for each named listener. */
export class EventSpans implements EventObserver {
  readonly #tracer: Tracer;
  readonly #requests: RequestSpans;

  constructor(tracer: Tracer, requests: RequestSpans) {
    this.#tracer = tracer;
    this.#requests = requests;
  }

  trigger(event: BaseEvent, listeners: readonly ListenerInfo[], run: () => unknown): unknown {
    // A lifecycle event is a child of the request's span even if the context is lost, as it is after a timeout.
    const isPhase = event instanceof MvcEvent && event.target === event.application && event.request !== undefined;
    const parent = isPhase ? this.#requests.contextOf(event) : context.active();
    // The queue's own events get no span, because their listeners create the spans of the job.
    if (listeners.some(({ name }) => name.startsWith(OWN_LISTENERS))) return run();
    const attributes = {
      'belfry.event.name': event.name,
      'belfry.event.target': (event.target as object | undefined)?.constructor?.name,
    };
    return inSpan(this.#tracer.startSpan(`event ${event.name}`, { attributes }, parent), parent, run);
  }

  listener(event: BaseEvent, { name, priority }: ListenerInfo, run: () => unknown): unknown {
    if (name === '(anonymous)' || name.startsWith(OWN_LISTENERS)) return run();
    const parent = context.active();
    const attributes = {
      'belfry.event.name': event.name,
      'belfry.listener.name': name,
      'belfry.listener.priority': priority,
    };
    return inSpan(this.#tracer.startSpan(`listener ${name}`, { attributes }, parent), parent, run);
  }
}
