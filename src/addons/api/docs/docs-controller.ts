import { AbstractActionController, HttpError, HttpResponse, type MvcEvent } from '../../../index.ts';
import { OpenApi } from '../openapi/open-api.ts';
import { SwaggerUi } from './swagger-ui.ts';

const DOCUMENT = 'openapi.json';

/**
 * Serves `api.docs`. It is open to everybody, unless a guard or an access rule names it.
 *
 * @example
 * auth: { rules: [{ controller: ApiDocsController, resource: 'docs.read' }] }
 */
export class ApiDocsController extends AbstractActionController {
  getResourceId(): string {
    return 'public';
  }

  /** @internal */
  async indexAction({ application, services, request }: MvcEvent): Promise<HttpResponse> {
    const { docs, title } = application.config.api ?? {};
    const file = fileOf(request.path, docs);
    if (file === undefined) throw new HttpError(404);
    if (file === DOCUMENT) {
      const document = await services.get(OpenApi).document();
      if (request.basePath !== '' && document.servers[0]?.url === '/') document.servers[0].url = request.basePath;
      return HttpResponse.json(document);
    }
    const swaggerUi = services.get(SwaggerUi);
    if (file === '') {
      const base = request.path === docs ? `.${docs.slice(docs.lastIndexOf('/'))}` : '.';
      const headers = { 'content-type': 'text/html; charset=utf-8' };
      return new HttpResponse({ headers, body: swaggerUi.page(title ?? 'API', base) });
    }
    const { type, body, etag } = await swaggerUi.asset(file);
    const headers = { etag, 'cache-control': 'no-cache' };
    if (request.headers['if-none-match']?.includes(etag)) return new HttpResponse({ status: 304, headers });
    return new HttpResponse({ headers: { ...headers, 'content-type': type }, body });
  }
}

/** Creates the listener `belfry.api.docs`, which routes the requests for the documentation before the router does. */
export function docsListener(docs: string): (e: MvcEvent) => void {
  return function routeToDocs(e) {
    const { method, path } = e.request;
    if ((method === 'GET' || method === 'HEAD') && fileOf(path, docs) !== undefined)
      e.routeMatch ??= { name: 'belfry.api.docs', params: { controller: ApiDocsController, action: 'index' } };
  };
}

/** Returns the name of the file that a path asks for. It is empty for the page itself. */
function fileOf(path: string, docs: string | null | undefined): string | undefined {
  if (!docs || !path.startsWith(docs) || (path !== docs && path[docs.length] !== '/')) return undefined;
  const file = path.slice(docs.length + 1);
  return file === '' || file === DOCUMENT || SwaggerUi.has(file) ? file : undefined;
}
