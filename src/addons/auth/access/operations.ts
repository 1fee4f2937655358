import { dashed, RESTFUL_HANDLERS, RESTFUL_METHODS, restfulHandler } from '../../../conventions/index.ts';
import { AbstractActionController, AbstractRestfulController, type RouteMatch } from '../../../index.ts';

// An operation is what a dispatch will call: `action list-all` or `handler getList`.

const ACTION_METHOD = /^([^_].*)Action$/s;

export { RESTFUL_METHODS };

/** What a controller, or its prototype, will run for a request. A HEAD counts as the GET that it tells about. */
export function operationFor(controller: object, method: string, params: RouteMatch['params']): string | undefined {
  if (!(controller instanceof AbstractActionController)) return undefined;
  const { action, id } = params;
  if (action != null || !(controller instanceof AbstractRestfulController))
    return `action ${typeof action === 'string' ? action : ''}`;
  const handler = restfulHandler(method, id);
  return handler && `handler ${handler}`;
}

/** The operation that calls a member of a controller, if any does. */
export function operationOf(prototype: object, member: string): string | undefined {
  if (prototype instanceof AbstractRestfulController || prototype === AbstractRestfulController.prototype) {
    if (RESTFUL_HANDLERS.has(member)) return `handler ${member}`;
  }
  const name = prototype instanceof AbstractActionController ? ACTION_METHOD.exec(member)?.[1] : undefined;
  return name && `action ${dashed(name)}`;
}

/** The operations that a class has as methods or in `fields`, or that as a restful one it may leave to its subclasses. */
export function operationsOf(prototype: object, fields: readonly string[] = []): Set<string> {
  const members = [...RESTFUL_HANDLERS, ...fields];
  for (let link = prototype; link instanceof AbstractActionController; link = Object.getPrototypeOf(link) as object)
    members.push(...Object.getOwnPropertyNames(link));
  return new Set(members.flatMap((member) => operationOf(prototype, member) ?? []));
}

/** An operation as routes and rules spell it. */
export function nameOf(operation: string): string {
  return operation.slice(operation.indexOf(' ') + 1);
}
