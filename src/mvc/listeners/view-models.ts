import { HttpResponse, isResponseBody } from '../../http/index.ts';
import { JsonModel, type TemplateStack, ViewModel } from '../../view/index.ts';
import type { ControllerCatalogue } from '../controllers/controller-catalogue.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

export type ViewModelListeners = Record<
  'createViewModel' | 'injectTemplate' | 'presentResult',
  (e: MvcEvent) => void
> & {
  /** Whether the request went to a restful controller that has no template for it. */
  isJsonEndpoint: (e: MvcEvent) => boolean;
};

/** The results of restful controllers' actions whose template does not exist, by the view model that was made of each. */
const withoutTemplate = new WeakMap<ViewModel, { readonly value: object; readonly template: string | undefined }>();

/** Creates the listeners that turn the result of an action into a view model with a template. */
export function viewModelListeners(controllers: ControllerCatalogue, templates: TemplateStack): ViewModelListeners {
  return { createViewModel, injectTemplate, presentResult, isJsonEndpoint };

  function isJsonEndpoint(e: MvcEvent): boolean {
    return controllers.isRestful(e) && !templates.has(controllers.templateFor(e) ?? '');
  }

  /**
   * Priority -80 on the controller's `dispatch`. If an action returns an object or nothing, that becomes a view model.
   * An array, any other value, and every result of a restful handler become JSON. Text, bytes and streams stay as they
   * are.
   */
  function createViewModel(e: MvcEvent): void {
    const { result, response } = e;
    if (result instanceof ViewModel || isResponseBody(result)) return;
    if (result !== undefined && result !== null) {
      const isList = Array.isArray(result) || result instanceof Set;
      const isVariables = typeof result === 'object' && !isList && !controllers.isRestfulDispatch(e);
      e.result = isVariables ? modelOfVariables(result, e) : new JsonModel(result);
    } else if (hasNothingToShow(e)) {
      const isEmpty = response.status === 200 && response.body === undefined;
      const whole = isEmpty ? new HttpResponse({ status: 204 }) : response;
      // In a forward, the calling action decides whether the response is sent.
      if (e.isForward) e.result = whole;
      else e.respond(whole);
    } else {
      e.result = new ViewModel();
    }
  }

  function modelOfVariables(value: object, e: MvcEvent): ViewModel {
    const model = new ViewModel(value instanceof Map ? (Object.fromEntries(value) as object) : value);
    if (isJsonEndpoint(e)) withoutTemplate.set(model, { value, template: controllers.templateFor(e) });
    return model;
  }

  /** An action that returns nothing gets its template rendered, unless it has completed the response itself. */
  function hasNothingToShow(e: MvcEvent): boolean {
    const { status, body } = e.response;
    if (body !== undefined || status === 204 || status === 205 || (status >= 300 && status < 400)) return true;
    return status !== 404 && isJsonEndpoint(e);
  }

  /** Priority -90 on the controller's `dispatch`. Sets the default template on a view model that has none. */
  function injectTemplate(e: MvcEvent): void {
    const { result } = e;
    if (!(result instanceof ViewModel) || result instanceof JsonModel) return;
    result.template ??= controllers.templateFor(e);
    // This is decided here and not at -80, because a listener in between may choose another template.
    const plain = !e.isForward ? withoutTemplate.get(result) : undefined;
    if (plain !== undefined && plain.template === result.template) e.result = new JsonModel(plain.value);
  }

  /** Does the work of the listeners at -80, -90 and -100, for a result that they have not seen. */
  function presentResult(e: MvcEvent): void {
    createViewModel(e);
    injectTemplate(e);
    injectViewModel(e);
  }
}

/**
 * Priority -100. A terminal view model replaces the layout. Any other becomes a child of the layout, and after an error
 * its only child.
 */
export function injectViewModel(e: MvcEvent): void {
  const { requestContext: context } = e;
  // In a forward, the calling action decides where the result goes.
  if (!(e.result instanceof ViewModel) || e.isForward || context.placedModel === e.result) return;
  if (context.wantsJson && !(e.result instanceof JsonModel)) e.result = new JsonModel(e.result.variables);
  const model = (context.placedModel = e.result as ViewModel);
  if (model.terminal || model instanceof JsonModel) context.terminalModel = model;
  else {
    // One of the other children may have caused the failure.
    if (context.error !== undefined) e.viewModel.children = [];
    e.viewModel.addChild(model);
  }
}
