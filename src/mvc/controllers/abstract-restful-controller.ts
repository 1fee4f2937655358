import { andThen } from '../../events/internal.ts';
import { HttpResponse, toHttpResponse } from '../../http/index.ts';
import type { RouteParams } from '../../router/index.ts';
import { allowHeader, answerOtherMethod } from '../listeners/routing.ts';
import type { MvcEvent } from '../mvc-event.ts';
import { AbstractActionController, type Handler } from './abstract-action-controller.ts';
import { BUILT_IN_DISPATCHERS, keepResult, mayAct } from './run-action.ts';

const ON_LIST: Readonly<Record<string, string>> = {
  GET: 'getList',
  POST: 'create',
  PUT: 'replaceList',
  PATCH: 'patchList',
  DELETE: 'deleteList',
};
const ON_ITEM: Readonly<Record<string, string>> = { GET: 'get', PUT: 'update', PATCH: 'patch', DELETE: 'delete' };

/**
 * A controller whose method follows from the HTTP method and the route's `id`. Write the handlers that the resource
 * has; the others are a 405. An object or a list that a handler gives is sent as JSON. A route that names an `action`
 * calls that action instead.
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
    if (!mayAct(e)) return undefined;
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

/** Whether the result is a restful handler's, rather than an action's. */
export function handledRestfully(e: MvcEvent): boolean {
  const params = e.routeMatch?.params;
  if (params?.action != null) return false;
  // A guard on the application answers before there is a controller.
  const controller: unknown = e.controller ?? e.exchange.kernel.controllers.find(params?.controller)?.class?.prototype;
  return controller instanceof AbstractRestfulController;
}

/** The handler that a controller, or its prototype, has for a request. */
export function handlerName(controller: object, method: string, params: RouteParams): string | undefined {
  const has = (name: string | undefined): boolean =>
    name !== undefined && typeof Reflect.get(controller, name) === 'function';
  if (method === 'OPTIONS') return has('options') ? 'options' : undefined;
  if (method === 'HEAD' && has('head')) return 'head';
  const name = method === 'POST' ? 'create' : handlersFor(params)[method === 'HEAD' ? 'GET' : method];
  return has(name) ? name : undefined;
}

function handlersFor(params: RouteParams): Readonly<Record<string, string>> {
  return params.id == null ? ON_LIST : ON_ITEM;
}

function refuseMethod(controller: object, method: string, params: RouteParams): HttpResponse {
  const handled = Object.keys(handlersFor(params)).filter(
    (each) => handlerName(controller, each, params) !== undefined,
  );
  const couldHaveHandler = method in ON_LIST || method === 'HEAD' || method === 'OPTIONS';
  return couldHaveHandler
    ? answerOtherMethod(method, handled)
    : new HttpResponse({ status: 405, headers: { allow: allowHeader(handled) } });
}
