import {
  dashed,
  ENDPOINT_LOOKUP,
  type HasEndpoints,
  RESTFUL_HANDLERS,
  restfulHandler,
} from '../../../conventions/index.ts';
import {
  AbstractActionController,
  AbstractRestfulController,
  type Config,
  type MvcEvent,
  type RouteMatch,
} from '../../../index.ts';
import { createEndpoint, type Endpoint, type EndpointOptions, invalidEndpoint } from './endpoint.ts';

type Params = RouteMatch['params'];

/** The endpoints that one class declares itself. */
interface Table {
  readonly actions: Map<unknown, Endpoint>;
  readonly handlers: Map<unknown, Endpoint>;
}

const ACTION_METHOD = /^([^_].*)Action$/s;
const tables = new WeakMap<object, Table>();

export function addEndpoint(prototype: object, member: string, options: EndpointOptions): void {
  const name = `${prototype.constructor.name}.${member}`;
  const action = actionOf(prototype, member);
  if ((action === undefined && !isHandler(prototype, member)) || typeof Reflect.get(prototype, member) !== 'function') {
    throw invalidEndpoint(name, 'is not an action or a restful handler that the class has as a method', {
      spelling: { given: member, known: Object.getOwnPropertyNames(prototype).filter((each) => each !== member) },
      hint: 'Name a method such as "indexAction" or "create".',
    });
  }
  const table = tables.get(prototype) ?? createTable(prototype);
  const endpoints = action === undefined ? table.handlers : table.actions;
  if (endpoints.has(action ?? member)) throw invalidEndpoint(name, 'is declared twice');
  endpoints.set(action ?? member, createEndpoint(name, member, options));
}

/** Returns the endpoint that a controller, or its prototype, has for a request. */
export function findEndpoint(controller: object | undefined, method: string, params: Params): Endpoint | undefined {
  return (controller as HasEndpoints<Endpoint> | undefined)?.[ENDPOINT_LOOKUP]?.(method, params);
}

/** Returns the endpoint of a controller's `dispatch`. A controller that replaces a class keeps that class's endpoints. */
export function dispatchedEndpoint(e: MvcEvent): Endpoint | undefined {
  const { params } = e.routeMatch!;
  const own = findEndpoint(e.controller, e.request.method, params);
  if (own !== undefined) return own;
  const key = params.controller;
  const token = typeof key === 'string' ? e.application.config.controllers?.[key] : key;
  return findEndpoint((token as { prototype?: object } | undefined)?.prototype, e.request.method, params);
}

/**
 * Returns the prototypes that may hold the endpoints of a route's `controller`, without building one: that of the class
 * which its provider names, and then its own.
 */
export function controllerPrototypes({ controllers, serviceManager }: Readonly<Config>, controller: unknown): object[] {
  const token = typeof controller === 'string' ? controllers?.[controller] : controller;
  if (token == null) return [];
  const providers = (serviceManager?.providers ?? []) as readonly { token?: unknown; useClass?: unknown }[];
  const provided = providers.findLast((each) => each.token === token)?.useClass;
  return [...new Set([provided, token])].flatMap((each) =>
    typeof each === 'function' ? [each.prototype as object] : [],
  );
}

/** Returns the names of the actions that are endpoints in a class or its base classes. */
export function endpointActions(prototype: object | null): string[] {
  if (prototype === null) return [];
  const own = [...(tables.get(prototype)?.actions.keys() ?? [])] as string[];
  return [...new Set([...endpointActions(Object.getPrototypeOf(prototype) as object | null), ...own])];
}

function createTable(prototype: object): Table {
  const table: Table = { actions: new Map(), handlers: new Map() };
  const parent = Object.getPrototypeOf(prototype) as HasEndpoints<Endpoint>;
  const isRestful = prototype instanceof AbstractRestfulController;
  function lookUp(this: object, method: string, params: Params): Endpoint | undefined {
    const { action, id } = params;
    // A controller's own `head` takes the place of the handler of GET.
    if (action == null && isRestful && method === 'HEAD' && 'head' in this) return undefined;
    const own =
      action == null && isRestful
        ? table.handlers.get(restfulHandler(method, id))
        : table.actions.get(action ?? 'index');
    return own ?? parent[ENDPOINT_LOOKUP]?.call(this, method, params);
  }
  Object.defineProperty(prototype, ENDPOINT_LOOKUP, { value: lookUp });
  tables.set(prototype, table);
  return table;
}

function actionOf(prototype: object, member: string): string | undefined {
  const name = prototype instanceof AbstractActionController ? ACTION_METHOD.exec(member)?.[1] : undefined;
  return name && dashed(name);
}

function isHandler(prototype: object, member: string): boolean {
  return prototype instanceof AbstractRestfulController && RESTFUL_HANDLERS.has(member) && member !== 'options';
}
