import { AbstractController, type Application, BelfryError, type MvcEvent, type Token } from '../../index.ts';
import { Csrf, personalResponses } from './csrf.ts';
import { coveredRoutes, reportExemptBaseClasses } from './rule-targets.ts';
import { invalidSetting } from './security-config.ts';

/**
 * Sits at 10 on the controller's `dispatch`: behind guards, so that a stranger is told to log in, and ahead of ordinary
 * listeners and the action. Whatever ends the event before it also keeps the action from running.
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

/** A token that somebody knew before a login must be of no use after it. */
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

/** Sits at -9000 on `finish`, after whatever sets caching headers: no shared cache may hand one visitor's token to another. */
export function keepTokensPrivate({ response }: MvcEvent): void {
  if (!personalResponses.has(response)) return;
  if (!String(response.headers['cache-control']).includes('no-store'))
    response.setHeader('cache-control', 'private, no-cache');
}
