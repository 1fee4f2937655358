import { HttpResponse, isResponseBody } from '../../http/index.ts';
import { JsonModel, ViewModel } from '../../view/index.ts';
import { handledRestfully } from '../controllers/abstract-restful-controller.ts';
import type { MvcEvent } from '../mvc-event.ts';

/**
 * Sits at -80 on the controller's `dispatch`. An action's object, or nothing, becomes a view model; a list, any other
 * value, and whatever a restful handler gives become JSON. Text, bytes and streams stay as they are.
 */
export function createViewModel(e: MvcEvent): void {
  const { result, response } = e;
  if (result instanceof ViewModel || isResponseBody(result)) return;
  if (result !== undefined && result !== null) {
    const isVariables = typeof result === 'object' && !Array.isArray(result) && !handledRestfully(e);
    e.result = isVariables ? new ViewModel(result) : new JsonModel(result);
  } else if (hasNothingToShow(e)) {
    const isEmpty = response.status === 200 && response.body === undefined;
    const whole = isEmpty ? new HttpResponse({ status: 204 }) : response;
    // A forward's response is the calling action's to send or not.
    if (e.forwards > 0) e.result = whole;
    else e.respond(whole);
  } else {
    e.result = new ViewModel();
  }
}

/** An action that gives nothing means its template, unless it has made the response whole by itself. */
function hasNothingToShow(e: MvcEvent): boolean {
  const { status, body } = e.response;
  if (body !== undefined || status === 204 || (status >= 300 && status < 400)) return true;
  return status !== 404 && handledRestfully(e) && !e.exchange.kernel.view.templates.has(defaultTemplate(e) ?? '');
}

/** Sits at -90 on the controller's `dispatch`: names the template of a view model that has none. */
export function injectTemplate(e: MvcEvent): void {
  if (e.result instanceof ViewModel && !(e.result instanceof JsonModel)) e.result.template ??= defaultTemplate(e);
}

/** Sits at -100: a terminal view model takes the layout's place. Any other becomes its child; after an error, its only one. */
export function injectViewModel(e: MvcEvent): void {
  const { exchange } = e;
  // A forward's result is the calling action's to place.
  if (!(e.result instanceof ViewModel) || e.forwards > 0 || exchange.injected === e.result) return;
  if (exchange.wantsJson && !(e.result instanceof JsonModel)) e.result = new JsonModel(e.result.variables);
  const model = (exchange.injected = e.result as ViewModel);
  if (model.terminal || model instanceof JsonModel) exchange.terminalModel = model;
  else {
    // Any of the other children may be what has failed.
    if (exchange.error !== undefined) e.viewModel.children = [];
    e.viewModel.addChild(model);
  }
}

/** Does the work of the three listeners above, for a result that was given where they do not run. */
export function presentResult(e: MvcEvent): void {
  createViewModel(e);
  injectTemplate(e);
  injectViewModel(e);
}

/** Sits at -10000 on `render` and `render.error`. */
export function render(e: MvcEvent): unknown {
  const { exchange, result } = e;
  const { view } = exchange.kernel;
  if (exchange.injected !== undefined) return view.respond(e.viewModel, exchange);
  if (!isResponseBody(result)) return view.respond(result instanceof JsonModel ? result : e.viewModel, exchange);
  exchange.response.body = result;
  return undefined;
}

function defaultTemplate(e: MvcEvent): string | undefined {
  return e.exchange.kernel.controllers.templateFor(e);
}
