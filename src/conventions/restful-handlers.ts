/** For each HTTP method, the handler of a restful controller: for a route without an `id`, and for a route with one. */
const HANDLERS = new Map<string, readonly [list: string, item: string]>([
  ['GET', ['getList', 'get']],
  ['POST', ['create', 'create']],
  ['PUT', ['replaceList', 'update']],
  ['PATCH', ['patchList', 'patch']],
  ['DELETE', ['deleteList', 'delete']],
]);

/** The HTTP methods that read or change a resource. */
export const RESTFUL_METHODS: readonly string[] = [...HANDLERS.keys()];

/** The names of all handlers that `restfulHandler` can return. */
export const RESTFUL_HANDLERS: ReadonlySet<string> = new Set([...[...HANDLERS.values()].flat(), 'options']);

/** Returns the name of the handler for an HTTP method and the route's `id`. HEAD uses the handler of GET. */
export function restfulHandler(method: string, id: unknown): string | undefined {
  if (method === 'OPTIONS') return 'options';
  return HANDLERS.get(method === 'HEAD' ? 'GET' : method)?.[id == null ? 0 : 1];
}
