import { BelfryError, describeValue, invalidArgument } from '../errors/index.ts';
import type { ActionOf, ControllerReference, Restful, WithActions } from './action-names.ts';
import { isMap } from './definition.ts';
import type { ShortType } from './short-types.ts';
import type { RouteDefinition, RouteParams, Routes } from './types.ts';

interface GroupOptions {
  /** A regular expression, as a string without anchors, for each parameter that needs one. */
  readonly constraints?: Readonly<Record<string, string>>;
  /** Values for parameters that the URL does not have. */
  readonly defaults?: Readonly<RouteParams>;
  /** A higher number is tried earlier among siblings. The default is 0. */
  readonly priority?: number;
}

interface RouteOptions extends GroupOptions {
  /** Routes whose names and paths continue this route's. They have their own methods. */
  readonly childRoutes?: Routes;
}

type ActionRoute = <Controller extends ControllerReference>(
  path: string,
  controller: Controller,
  action: ActionOf<Controller>,
  options?: RouteOptions,
) => RouteDefinition;

type ResourceAction = 'index' | 'new' | 'show' | 'edit' | 'delete';

interface RouteBuilders {
  /** A route for GET, which also serves HEAD. */
  readonly get: ActionRoute;
  readonly post: ActionRoute;
  readonly put: ActionRoute;
  readonly patch: ActionRoute;
  readonly delete: ActionRoute;
  /** A route for GET and POST: the action shows a form, and receives it. */
  readonly form: ActionRoute;
  /** A route to a restful controller: the path, with and without `/:id`. */
  rest<Controller extends ControllerReference>(
    path: string,
    controller: Controller & NoInfer<Restful<Controller>>,
    options?: GroupOptions,
  ): RouteDefinition;
  /** Puts a prefix before the paths of some routes. In the group `admin`, the route `users` is named `admin/users`. */
  group(prefix: string, routes: Routes, options?: GroupOptions): RouteDefinition;
  /** The pages of a resource: `index`, and the child routes `new`, `show`, `edit` and `delete`. `only` selects some. */
  resource<Controller extends ControllerReference, Action extends ResourceAction = ResourceAction>(
    path: string,
    controller: Controller & NoInfer<WithActions<Controller, Action>>,
    options?: RouteOptions & { readonly only?: readonly Action[] },
  ): RouteDefinition;
}

const GROUP_KEYS = ['constraints', 'defaults', 'priority'];
const ROUTE_KEYS = [...GROUP_KEYS, 'childRoutes'];
const RESOURCE_CHILDREN = [
  ['new', 'GET,POST', '/new'],
  ['show', 'GET', '/:id'],
  ['edit', 'GET,POST', '/:id/edit'],
  ['delete', 'POST', '/:id/delete'],
] as const;
const RESOURCE_ACTIONS = ['index', ...RESOURCE_CHILDREN.map(([action]) => action)];

/**
 * Creates definitions for `router.routes`. Among these routes, a fixed segment beats a parameter, whatever their order.
 * A request with another method gets a 405.
 *
 * @example
 * const routes = {
 *   product: route.get('/products/:id', ProductController, 'show'),
 *   admin: route.group('/admin', { tickets: route.resource('/tickets', TicketController) }),
 * };
 */
export const route: RouteBuilders = Object.freeze<RouteBuilders>({
  get: actionRoute('get', 'GET'),
  post: actionRoute('post', 'POST'),
  put: actionRoute('put', 'PUT'),
  patch: actionRoute('patch', 'PATCH'),
  delete: actionRoute('delete', 'DELETE'),
  form: actionRoute('form', 'GET,POST'),

  rest(path, controller, options = {}) {
    checkController(checkCall('rest', path, options, GROUP_KEYS), controller);
    const pattern = path === '/' ? '/[:id]' : `${path.replace(/\/$/, '')}[/:id]`;
    // `null` removes the action of a route that this one replaces.
    return define('ANY', pattern, options, { controller, action: null });
  },

  group(prefix, routes, options = {}) {
    const call = checkCall('group', prefix, options, GROUP_KEYS);
    if (!isMap(routes)) throw invalidArgument(`The routes of ${call}`, 'an object of routes by name', routes);
    return define('group', prefix, { ...options, childRoutes: routes }, {});
  },

  resource(path, controller, options = {}) {
    const call = checkCall('resource', path, options, [...ROUTE_KEYS, 'only']);
    checkController(call, controller);
    const actions: readonly string[] = options.only ?? RESOURCE_ACTIONS;
    if (!Array.isArray(actions) || actions.length === 0)
      throw invalidArgument(`"only" of ${call}`, 'a list of at least one action', actions);
    for (const action of actions) checkKnown(action, RESOURCE_ACTIONS, `${call} has no action`);

    const { id, ...constraints } = options.constraints ?? {};
    const children = RESOURCE_CHILDREN.filter(([action]) => actions.includes(action)).map(([action, type, rest]) => {
      const own = id !== undefined && rest.includes(':id') ? { constraints: { id } } : {};
      return [action, define(type, rest, own, { action })] as const;
    });
    const parent = {
      ...options,
      constraints,
      childRoutes: { ...Object.fromEntries(children), ...options.childRoutes },
    };
    return actions.includes('index')
      ? define('GET', path, parent, { controller, action: 'index' })
      : define('group', path, parent, { controller });
  },
});

function actionRoute(name: string, type: ShortType): ActionRoute {
  return (path, controller, action, options = {}) => {
    const call = checkCall(name, path, options, ROUTE_KEYS);
    checkController(call, controller);
    if (typeof action !== 'string' || action === '') throw invalidArgument(`The action of ${call}`, 'a name', action);
    return define(type, path, options, { controller, action });
  };
}

function define(type: ShortType, path: string, options: RouteOptions, handler: RouteParams): RouteDefinition {
  const { constraints = {}, priority, childRoutes } = options;
  const defaults = { ...options.defaults, ...handler };
  return {
    type,
    options: {
      route: path,
      ...(!isEmpty(constraints) && { constraints }),
      ...(!isEmpty(defaults) && { defaults }),
    },
    ...(priority !== undefined && { priority }),
    ...(childRoutes !== undefined && { childRoutes }),
    // The route keeps its own URL if later configuration gives it another `type`.
    ...(childRoutes !== undefined && type !== 'group' && { mayTerminate: true }),
  };
}

function isEmpty(value: unknown): boolean {
  return isMap(value) && Object.keys(value).length === 0;
}

/** Checks the path and the options, and returns a description of the call for other errors. */
function checkCall(name: string, path: unknown, options: unknown, keys: readonly string[]): string {
  if (typeof path !== 'string') throw invalidArgument(`The path of route.${name}()`, 'a string', path);
  const call = `route.${name}(${describeValue(path)})`;
  if (!isMap(options)) throw invalidArgument(`The options of ${call}`, 'an object', options);
  for (const key of Object.keys(options)) checkKnown(key, keys, `${call} has no option`);
  for (const key of ['constraints', 'defaults', 'childRoutes']) {
    if (options[key] !== undefined && !isMap(options[key]))
      throw invalidArgument(`"${key}" of ${call}`, 'an object', options[key]);
  }
  return call;
}

function checkKnown(given: string, known: readonly string[], problem: string): void {
  if (known.includes(given)) return;
  throw new BelfryError('BELFRY_INVALID_ROUTE', `${problem} ${describeValue(given)}.`, { spelling: { given, known } });
}

function checkController(call: string, controller: unknown): void {
  if (typeof controller === 'function' || typeof controller === 'string') return;
  throw new BelfryError(
    'BELFRY_INVALID_ROUTE',
    `The controller of ${call} must be a class or a name from "controllers", but got ${describeValue(controller)}.`,
    { hint: controller === undefined ? 'Check whether two files import each other.' : undefined },
  );
}
