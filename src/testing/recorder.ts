import { type BaseEvent, type EventObserver, type SharedEventManager } from '../events/internal.ts';
import { currentContext } from '../mvc/internal.ts';
import { ViewEvent, type ViewModel } from '../view/index.ts';

/** What happened while one request was served, or in the whole application. */
export class Recording {
  readonly events: string[] = [];
  readonly errors: unknown[] = [];
  /** The root model that was rendered into the response. */
  rendered: ViewModel | undefined;

  record(event: BaseEvent): void {
    this.events.push(event.name);
    if (event.name === 'runtime.error') this.errors.push(event.params.error);
    if (event.name === 'response' && event instanceof ViewEvent) this.rendered = event.model;
  }
}

/**
 * Records events through the public observer hook, so that the application under test has the same listeners as in
 * production.
 */
export class Recorder implements EventObserver {
  readonly all: Recording = new Recording();
  readonly #shared: SharedEventManager;
  readonly #byRequest = new WeakMap<object, Recording>();

  constructor(shared: SharedEventManager) {
    this.#shared = shared;
  }

  trigger(event: BaseEvent, _listeners: unknown, run: () => unknown): unknown {
    const served = currentContext(this.#shared);
    this.all.record(event);
    if (served) this.of(served.request.raw).record(event);
    return run();
  }

  of(rawRequest: object): Recording {
    const recording = this.#byRequest.get(rawRequest) ?? new Recording();
    this.#byRequest.set(rawRequest, recording);
    return recording;
  }
}
