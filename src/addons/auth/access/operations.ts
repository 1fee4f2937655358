import { AbstractActionController, AbstractRestfulController, type RouteMatch } from '../../../index.ts';

// An operation is what a dispatch will call: `action list-all` or `handler getList`. This file follows the rules by which
// the controllers choose their method, and a test holds the two together.

const ON_LIST = new Map([
  ['GET', 'getList'],
  ['POST', 'create'],
  ['PUT', 'replaceList'],
  ['PATCH', 'patchList'],
  ['DELETE', 'deleteList'],
]);
const ON_ITEM = new Map([
  ['GET', 'get'],
  ['POST', 'create'],
  ['PUT', 'update'],
  ['PATCH', 'patch'],
  ['DELETE', 'delete'],
]);
const HANDLERS = new Set([...ON_LIST.values(), ...ON_ITEM.values(), 'options']);
const ACTION_METHOD = /^([^_].*)Action$/s;

export const RESTFUL_METHODS: readonly string[] = [...ON_LIST.keys()];

/** What a controller, or its prototype, will run for a request. A HEAD counts as the GET that it tells about. */
export function operationFor(controller: object, method: string, params: RouteMatch['params']): string | undefined {
  if (!(controller instanceof AbstractActionController)) return undefined;
  const { action, id } = params;
  if (action != null || !(controller instanceof AbstractRestfulController))
    return `action ${typeof action === 'string' ? action : ''}`;
  const handler =
    method === 'OPTIONS' ? 'options' : (id == null ? ON_LIST : ON_ITEM).get(method === 'HEAD' ? 'GET' : method);
  return handler && `handler ${handler}`;
}

/** The operation that calls a member of a controller, if any does. */
export function operationOf(prototype: object, member: string): string | undefined {
  if (prototype instanceof AbstractRestfulController || prototype === AbstractRestfulController.prototype) {
    if (HANDLERS.has(member)) return `handler ${member}`;
  }
  const name = prototype instanceof AbstractActionController ? ACTION_METHOD.exec(member)?.[1] : undefined;
  return name && `action ${dashed(name)}`;
}

/** The operations that a class has as methods or in `fields`, or that as a restful one it may leave to its subclasses. */
export function operationsOf(prototype: object, fields: readonly string[] = []): Set<string> {
  const members = [...HANDLERS, ...fields];
  for (let link = prototype; link instanceof AbstractActionController; link = Object.getPrototypeOf(link) as object)
    members.push(...Object.getOwnPropertyNames(link));
  return new Set(members.flatMap((member) => operationOf(prototype, member) ?? []));
}

/** An operation as routes and rules spell it. */
export function nameOf(operation: string): string {
  return operation.slice(operation.indexOf(' ') + 1);
}

function dashed(name: string): string {
  return name
    .replaceAll(/([\p{Ll}\d])(\p{Lu})/gu, '$1-$2')
    .replaceAll(/(\p{Lu})(\p{Lu}\p{Ll})/gu, '$1-$2')
    .toLowerCase();
}
