import { inspect } from 'node:util';
import { messageOf } from '../../errors/index.ts';
import type { Listener } from '../../events/internal.ts';
import { HttpError, statusText } from '../../http/index.ts';
import { JsonModel, ProblemModel, ViewModel } from '../../view/index.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

export interface ErrorPageOptions {
  readonly notFoundTemplate: string;
  readonly exceptionTemplate: string;
  /** Whether the pages show the message and the stack of an unexpected error. */
  readonly development: boolean;
  /** Whether the request went to a restful controller that has no template for it. */
  readonly isJsonEndpoint: (e: MvcEvent) => boolean;
}

type ErrorPageListeners = Record<'showNotFound' | 'showError' | 'showActionNotFound', Listener<MvcEvent>>;

/** Creates the listeners that turn a failure into a page, or into JSON. */
export function errorPageListeners(options: ErrorPageOptions): ErrorPageListeners {
  const { notFoundTemplate, exceptionTemplate } = options;
  return { showNotFound, showError, showActionNotFound };

  /** Priority 1 on `dispatch.error`. Shows the not-found page for a 404. */
  function showNotFound(e: MvcEvent): void {
    if (e.response.status === 404) e.result = errorModel(e, options, notFoundTemplate);
  }

  /** Priority 1 on `dispatch.error` and `render.error`. Shows the error page for any other failure. */
  function showError(e: MvcEvent): void {
    if (e.response.status === 404 && e.name === 'dispatch.error') return;
    e.result = errorModel(e, options, e.response.status === 404 ? notFoundTemplate : exceptionTemplate);
  }

  /**
   * Priority -90 on both `dispatch` events. If an action has set the status 404, shows the not-found page with the
   * action's variables.
   */
  function showActionNotFound(e: MvcEvent): void {
    const { result } = e;
    if (e.response.status !== 404 || e.isForward || !(result instanceof ViewModel) || result instanceof JsonModel)
      return;
    // If a guard has answered with its own template, that template is kept.
    if (e.progress !== 'acted' && result.template !== undefined) return;
    const page = errorModel(e, options, notFoundTemplate);
    if (page instanceof JsonModel) {
      e.result = page;
      if (e.requestContext.placedModel) e.requestContext.terminalModel = page;
    } else {
      result.template = page.template;
      result.variables = { ...page.variables, ...result.variables };
    }
  }
}

/** Outside development the model holds no internal details, so that no template can show them by mistake. */
function errorModel(e: MvcEvent, { development, isJsonEndpoint }: ErrorPageOptions, template: string): ViewModel {
  const { exception, requestContext: context, request, response } = e;
  const { status } = response;
  const title = statusText(status);
  const isExpected = exception instanceof HttpError;
  const message = exception !== undefined && (isExpected || development) ? messageOf(exception) : title;
  const stack = development && exception !== undefined ? describeStack(exception) : undefined;

  if (!context.wantsJson) response.appendHeader('vary', 'Accept');
  if (context.wantsJson || request.prefersJson || (!request.prefersHtml && isJsonEndpoint(e))) {
    response.removeHeader('content-type');
    const detail = message === title ? undefined : message;
    return new ProblemModel({
      type: 'about:blank',
      title,
      detail,
      ...(isExpected && exception.details),
      status,
      stack,
    });
  }
  return new ViewModel({ status, title, message, stack, standalone: context.layout.template == null }, { template });
}

function describeStack(error: unknown, depth: number = 0): string {
  if (!(error instanceof Error)) return inspect(error);
  const own = error.stack ?? error.message;
  return error.cause === undefined || depth > 5 ? own : `${own}\n\nCaused by: ${describeStack(error.cause, depth + 1)}`;
}
