import { AbstractListenerAggregate, type SharedEventManager } from '../../events/internal.ts';
import { JsonModel, ViewModel } from '../../view/index.ts';
import { AbstractController } from '../model/abstract-controller.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

/** Drops the layout for XHR requests. List it under `listeners`; in JSON and YAML it is `belfry.xhr-layout`. */
export class XhrLayoutListener extends AbstractListenerAggregate {
  attachShared(shared: SharedEventManager): void {
    // Priority -99 is after a result becomes a view model, and before it is added to the layout.
    shared.attach(AbstractController, 'dispatch', (e) => this.handle(e), { name: 'belfry.xhr-layout', priority: -99 });
  }

  /** For one module or controller, name it as the `listener` of a `dispatch` entry with the priority -99. */
  handle(e: MvcEvent): void {
    if (!(e.result instanceof ViewModel) || e.result instanceof JsonModel || e.isForward) return;
    e.response.appendHeader('vary', 'X-Requested-With');
    if (e.request.isXmlHttpRequest) e.result.terminal = true;
  }
}

/**
 * Sends the variables of ordinary view models as JSON, which exposes them all. Listed under `listeners`, it does so for
 * each client that prefers JSON. In JSON and YAML it is `belfry.json-strategy`.
 *
 * @example
 * listeners: [{ target: 'api', event: 'dispatch', listener: JsonStrategy }]   // always, for one module
 */
export class JsonStrategy extends AbstractListenerAggregate {
  attachShared(shared: SharedEventManager): void {
    shared.attach(AbstractController, 'dispatch', (e) => this.negotiate(e), {
      name: 'belfry.json-strategy',
      priority: -98,
    });
  }

  /** Answers with JSON, errors too, whatever the client asks for. */
  handle(e: MvcEvent): void {
    // A forward must not expose the variables of the action that called it.
    if (!e.isForward) e.requestContext.wantsJson = true;
  }

  /** Answers with JSON if the client prefers it. */
  negotiate(e: MvcEvent): void {
    e.response.appendHeader('vary', 'Accept');
    if (e.request.prefersJson) this.handle(e);
  }
}
