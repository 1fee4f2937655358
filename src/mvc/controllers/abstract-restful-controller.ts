import { RESTFUL_METHODS, restfulHandler } from '../../conventions/index.ts';
import { andThen } from '../../events/internal.ts';
import { HttpResponse, toHttpResponse } from '../../http/index.ts';
import type { RouteParams } from '../../router/index.ts';
import { allowHeader, answerOtherMethod } from '../model/http-methods.ts';
import type { MvcEvent } from '../model/mvc-event.ts';
import { BUILT_IN_DISPATCHERS, keepResult, mayRunAction } from '../model/run-action.ts';
import { AbstractActionController, type Handler } from './abstract-action-controller.ts';

/**
 * A controller that chooses its handler from the HTTP method and the route's `id`. Write the handlers that the resource
 * has; other methods get a 405. An object or array that a handler returns is sent as JSON. A route that names an
 * `action` calls that action instead.
 */
export abstract class AbstractRestfulController extends AbstractActionController {
  getList?(): unknown;
  get?(id: string): unknown;
  create?(data: unknown): unknown;
  update?(id: string, data: unknown): unknown;
  patch?(id: string, data: unknown): unknown;
  delete?(id: string): unknown;
  replaceList?(data: unknown): unknown;
  patchList?(data: unknown): unknown;
  deleteList?(data: unknown): unknown;

  override onDispatch(e: MvcEvent): unknown {
    const { params } = e.routeMatch!;
    if (params.action != null) return super.onDispatch(e);
    if (!mayRunAction(e)) return undefined;
    const { method, body } = e.request;
    const name = handlerName(this, method, params);
    if (name === undefined) return refuseMethod(this, method, params);

    e.progress = 'acted';
    const id = params.id ?? undefined;
    const args =
      name === 'getList' || name === 'options'
        ? []
        : TAKES_ID_ALONE.includes(name)
          ? [id]
          : id === undefined || name === 'create'
            ? [body]
            : [id, body];
    const result = (this as unknown as Record<string, Handler>)[name]!(...args);
    if (name !== 'head' && name !== 'options') return keepResult(e, result);
    const withoutBody = (given: unknown): unknown =>
      given === false || given instanceof Error ? given : (toHttpResponse(given) ?? e.response);
    return keepResult(e, andThen(result, withoutBody));
  }
}

const TAKES_ID_ALONE = ['get', 'delete', 'head'];
BUILT_IN_DISPATCHERS.add(Reflect.get(AbstractRestfulController.prototype, 'onDispatch'));

/** Returns the name of the handler for a request, if the controller or prototype has it. */
export function handlerName(controller: object, method: string, params: RouteParams): string | undefined {
  const has = (name: string | undefined): boolean =>
    name !== undefined && typeof Reflect.get(controller, name) === 'function';
  if (method === 'HEAD' && has('head')) return 'head';
  const name = restfulHandler(method, params.id);
  return has(name) ? name : undefined;
}

function refuseMethod(controller: object, method: string, params: RouteParams): HttpResponse {
  // A POST to an item still calls `create`, but `Allow` does not offer it.
  const offered = RESTFUL_METHODS.filter((each) => each !== 'POST' || params.id == null);
  const handled = offered.filter((each) => handlerName(controller, each, params) !== undefined);
  const couldHaveHandler = restfulHandler(method, params.id) !== undefined;
  return couldHaveHandler
    ? answerOtherMethod(method, handled)
    : new HttpResponse({ status: 405, headers: { allow: allowHeader(handled) } });
}
