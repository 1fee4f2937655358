import { AbstractController, type Application, BelfryError, type MvcEvent, type Token } from '../../index.ts';
import { Csrf, responsesWithToken } from './csrf.ts';
import { coveredRoutes, reportExemptBaseClasses } from './rule-targets.ts';
import { invalidSetting } from './security-config.ts';

/**
 * Creates the CSRF check, which runs at 10 on the controller's `dispatch`. That is after guards, so that an anonymous
 * client is told to log in, and before ordinary listeners and the action. A listener that ends the event earlier also
 * prevents the action from running.
 */
export function csrfGuard(application: Application): (e: MvcEvent) => void {
  const { exempt } = application.config.security?.csrf ?? {};
  const routes = coveredRoutes(application, exempt?.routes ?? [], 'csrf.exempt.routes');
  const mapped = new Map<unknown, Token>(Object.entries(application.config.controllers ?? {}));
  const controllers = new Set<unknown>((exempt?.controllers ?? []).map((given) => knownController(given, mapped)));
  reportExemptBaseClasses(application, { given: exempt?.controllers ?? [], controllers, routes });

  return function checkCsrfToken(e) {
    const { method } = e.request;
    if (method === 'GET' || method === 'HEAD' || method === 'OPTIONS') return;
    const { name, params } = e.routeMatch!;
    if (routes.has(name) || controllers.has(mapped.get(params.controller) ?? params.controller)) return;
    e.services.get(Csrf).verify();
  };
}

function knownController(given: Token, mapped: ReadonlyMap<unknown, Token>): Token {
  if (typeof given === 'function' && given.prototype instanceof AbstractController) return given;
  const token = mapped.get(given);
  if (token != null) return token;
  const known = [...mapped].flatMap(([name, each]) => (each === null ? [] : [String(name)]));
  throw invalidSetting(
    'csrf.exempt.controllers',
    `names ${typeof given === 'function' ? given.name : `"${String(given)}"`}, which is no controller`,
    { spelling: { given, known }, hint: `Give a controller's class, or a name from "controllers".` },
  );
}

/** Replaces the CSRF secret, so that a token that somebody knew before a login is invalid after it. */
export function renewCsrfSecret(application: Application): void {
  let csrf: Csrf;
  try {
    csrf = application.services.get(Csrf);
  } catch (error) {
    // A command or a job has no cookie to renew.
    if (error instanceof BelfryError && error.code === 'BELFRY_NO_REQUEST') return;
    throw error;
  }
  csrf.renew();
}

/**
 * Keeps a response with a token out of shared caches, which would send the token to other visitors. Runs at -9000 on
 * `finish`, after listeners that set cache headers.
 */
export function keepTokensPrivate({ response }: MvcEvent): void {
  if (!responsesWithToken.has(response)) return;
  if (!String(response.headers['cache-control']).includes('no-store'))
    response.setHeader('cache-control', 'private, no-cache');
}
