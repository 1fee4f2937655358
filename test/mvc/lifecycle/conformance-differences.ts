const both = (event) => [`app:${event}@10000`, `app:${event}@-9000`];
const FINISH = both('finish');
const RENDER = [...both('render'), ...FINISH];
const ERROR = [...both('dispatch.error'), ...RENDER];
const IN_ROUTE = ['app:route@10000'];
const IN_DISPATCH = [...both('route'), 'app:dispatch@10000'];
const IN_CONTROLLER = [...IN_DISPATCH, 'controller:dispatch@100'];
const after = (action) => [
  `action:${action}`,
  ...[-85, -95, -101].map((priority) => `controller:dispatch@${priority}`),
  'app:dispatch@-9000',
];

const page = (difference, before, status, error = 'error-exception', headers = {}) => ({
  difference,
  trace: [...before, ...ERROR],
  status,
  body: `<layout>[error/${status === 404 ? 404 : 'index'}]</layout>`,
  headers,
  error,
  layout: true,
  uncaught: false,
});
const sent = (difference, before, status, body, headers = {}) => ({
  difference,
  trace: [...before, ...FINISH],
  status,
  body,
  headers,
  layout: false,
});
const plain500 = {
  difference: 3,
  status: 500,
  body: 'Internal Server Error',
  error: 'error-exception',
  uncaught: false,
};
const notAllowed = page(8, IN_CONTROLLER, 405, 'error-method-not-allowed', { allow: 'OPTIONS' });
const GUARD = [...IN_CONTROLLER, 'listener'];

/** Belfry's outcome where it is not the recorded one, with the number of the difference in docs/from-laminas.md. */
export const DIFFERENCES = {
  'action-returns-string': { difference: 9, body: 'hello', layout: false },
  'unknown-action': page(7, IN_CONTROLLER, 404, 'error-action-not-found'),
  'layout-throws': {
    ...plain500,
    trace: [
      ...IN_ROUTE,
      'listener',
      ...IN_CONTROLLER.slice(1),
      ...after('array'),
      ...both('render'),
      ...both('render.error'),
      ...FINISH,
    ],
  },
  'route-listener-stops-only': page(4, [...IN_ROUTE, 'listener'], 403, 'error-refused'),
  'route-listener-sets-error': page(2, [...IN_ROUTE, 'listener'], 500),
  'shared-100-stops-only': page(4, GUARD, 500),
  'shared-100-returns-false': page(4, GUARD, 403),
  'shared-100-sets-response-only': page(2, GUARD, 500),
  'shared-100-sets-error-only': page(2, GUARD, 500),
  'shared-default-priority': { difference: 1, trace: [...GUARD, ...after('array'), ...RENDER] },
  'shared-default-priority-returns-response': sent(1, GUARD, 403, 'denied'),
  'shared-default-priority-action-returns-response': sent(1, GUARD, 403, 'denied'),
  'app-dispatch-default-priority-returns-response': sent(1, [...IN_DISPATCH, 'listener'], 403, 'denied'),
  'action-controller-guard-on-restful': sent(5, [...IN_DISPATCH, 'listener'], 403, 'denied'),
  'action-name-guard-other-spelling': page(6, GUARD, 404, 'error-action-not-found'),
  'dispatch-error-returns-response': sent(
    2,
    [...IN_CONTROLLER, 'action:throw', 'app:dispatch.error@10000', 'listener'],
    503,
    'down',
  ),
  'redirect-not-returned': sent(2, [...IN_CONTROLLER, 'action:redirect-only'], 302, '', { location: '/login' }),
  'rest-delete-list': { difference: 8, body: '{"method":"deleteList","args":[null]}' },
  'rest-id-from-query': {
    difference: 8,
    trace: [...IN_CONTROLLER, ...after('deleteList'), ...RENDER],
    body: '{"method":"deleteList","args":[null]}',
  },
  'rest-malformed-json': problem(
    page(8, both('route'), 400),
    'Bad Request',
    'The body is not valid JSON, or has a key that would change a prototype.',
  ),
  'rest-unsupported-method': { difference: 8, headers: { allow: 'GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS' } },
  'unknown-http-method': {
    difference: 8,
    headers: { allow: 'GET, HEAD, POST, PUT, PATCH, DELETE, OPTIONS, CONNECT, PROPFIND, TRACE' },
  },
  'rest-handler-not-overridden': problem(notAllowed, 'Method Not Allowed'),
  'rest-handler-not-overridden-no-template': problem(notAllowed, 'Method Not Allowed'),
  'rest-head-not-overridden': { ...problem(notAllowed, 'Method Not Allowed'), body: '' },
  'rest-options-not-overridden': { difference: 8, status: 204, headers: { allow: 'OPTIONS' } },
  'route-listener-throws': page(3, [...IN_ROUTE, 'listener'], 500),
  'dispatch-listener-throws': page(3, [...IN_DISPATCH, 'listener'], 500),
  'render-listener-throws': {
    ...page(3, [], 500),
    trace: [...IN_CONTROLLER, ...after('array'), 'app:render@10000', 'listener', ...both('render.error'), ...FINISH],
  },
  'finish-listener-throws': plain500,
};

/** A restful controller's error is problem details, unless the client asks for HTML. */
function problem(outcome, title, detail?) {
  return {
    ...outcome,
    layout: false,
    headers: { ...outcome.headers, 'content-type': 'application/problem+json; charset=utf-8' },
    body: JSON.stringify({ type: 'about:blank', title, detail, status: outcome.status }),
  };
}
