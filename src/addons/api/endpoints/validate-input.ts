import type { MvcEvent } from '../../../index.ts';
import { Input } from '../../input/index.ts';
import { dispatchedEndpoint } from './table.ts';

type Handlers = Record<string, (...args: unknown[]) => unknown>;

/**
 * The listener `belfry.api.validate`, between the last guard and the action. `Input` remembers the results, so the
 * action's own calls do not run the schemas again.
 */
export function validateInput(e: MvcEvent): Promise<void> | undefined {
  const endpoint = dispatchedEndpoint(e);
  if (!endpoint?.hasInput) return undefined;
  const body = e.services.get(Input).validateAhead(endpoint.options, e.routeMatch!.params);
  if (body instanceof Promise)
    return body.then((data) => (endpoint.takesBody ? passToHandler(e, endpoint.member, data) : undefined));
  if (endpoint.takesBody) passToHandler(e, endpoint.member, body);
  return undefined;
}

/**
 * Makes the validated body the handler's `data` argument, which is its last. `request.body` stays as it was sent,
 * because the CSRF check and the schemas of a forward read it again. A controller serves only one dispatch.
 */
function passToHandler({ controller }: MvcEvent, member: string, data: unknown): void {
  // `delete(id)` has no such argument.
  if (member === 'delete') return;
  const handlers = controller as unknown as Handlers;
  const handler = handlers[member]!;
  // It has a name of its own, because V8 would put a function that is written into a property in the old generation.
  const withData = (...args: unknown[]): unknown => {
    handlers[member] = handler;
    args[args.length - 1] = data;
    return handler.apply(controller, args);
  };
  handlers[member] = withData;
}
