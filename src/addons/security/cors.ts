import { type Application, HttpResponse, type MvcEvent, Router } from '../../index.ts';
import { capturePlugin, rethrow } from '../plugins/index.ts';
import { coveredRoutes } from './rule-targets.ts';
import { type CorsConfig, invalidSetting } from './security-config.ts';

export const CORS_DEFAULTS = {
  methods: ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE'],
  credentials: false,
  maxAgeSeconds: 600,
};

const ROUTE_OPTIONS = { config: {} };

/**
 * Creates the CORS listener, which runs at 9500 on `route`. That is before any guard, because a preflight has no
 * credentials, and because error responses need the CORS headers too. It also runs on `dispatch.error`, for a request
 * that was rejected before `route` or early in it.
 */
export async function corsListener(
  application: Application,
  config: CorsConfig,
): Promise<(e: MvcEvent) => HttpResponse | undefined> {
  const routes = config.routes && coveredRoutes(application, config.routes, 'cors.routes');
  const router = application.services.get(Router);
  const addHeaders = await corsHook(config);

  function covers({ request }: MvcEvent, method: string): boolean {
    if (routes == null) return true;
    const url = `${request.scheme}://${request.host}${request.path}`;
    const match = router.match({ method, url }) ?? (method === 'HEAD' ? router.match({ method: 'GET', url }) : null);
    return match !== null && routes.has(match.name);
  }

  return function allowOtherOrigins(e) {
    const { request, response } = e;
    if (e.name !== 'route' && (e.routeMatch || response.headers['access-control-allow-origin'])) return undefined;
    const { headers } = request;
    const intended = headers['access-control-request-method'];
    // The application answers any OPTIONS request that is not a preflight.
    const isPreflight = request.method === 'OPTIONS' && headers.origin !== undefined && intended !== undefined;
    if (!covers(e, isPreflight ? intended : request.method)) return undefined;
    const reply = {
      getHeader: (name: string) => response.headers[name.toLowerCase()],
      header: (name: string, value: string) => response.setHeader(name, value),
    };
    addHeaders({ headers, routeOptions: ROUTE_OPTIONS, raw: { method: isPreflight ? 'OPTIONS' : 'GET' } }, reply);
    return isPreflight ? new HttpResponse({ status: 204 }) : undefined;
  };
}

async function corsHook(config: CorsConfig): Promise<(request: object, reply: object) => void> {
  if (config.credentials && config.origins?.includes('*')) {
    throw invalidSetting('cors', 'allows "credentials" for the origin "*", which browsers refuse', {
      hint: 'List the origins that may act as a logged-in user.',
    });
  }
  const { fastifyCors } = await import('@fastify/cors');
  const { hooks } = await capturePlugin(fastifyCors, {
    origin: config.origins,
    methods: config.methods ?? CORS_DEFAULTS.methods,
    allowedHeaders: config.allowedHeaders ?? null,
    exposedHeaders: config.exposedHeaders ?? null,
    credentials: config.credentials ?? CORS_DEFAULTS.credentials,
    maxAge: config.maxAgeSeconds ?? CORS_DEFAULTS.maxAgeSeconds,
    preflightContinue: true,
    strictPreflight: false,
  });
  return (request, reply) => void hooks[0]!(request, reply, rethrow);
}
