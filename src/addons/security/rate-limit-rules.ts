import type { Application, MvcEvent } from '../../index.ts';
import { isRateLimit, RateLimiter } from './rate-limiter.ts';
import { coveredRoutes } from './rule-targets.ts';
import { invalidSetting, type RateLimitRule } from './security-config.ts';

/** After health checks and public files, and before the router, so that requests for missing pages are counted. */
const FOR_ALL = 7000;
/** Directly after the router. */
const FOR_ROUTES = 0;

/** Attaches a rule as a `route` listener with its own name, so that the tools show which rule refused a request. */
export function attachRateLimit(application: Application, name: string, rule: RateLimitRule): void {
  const limit = { name: `rule:${name}`, max: rule.max, windowMs: rule.windowMs };
  if (!isRateLimit(limit)) throw invalidSetting(`rateLimits.${name}`, 'needs both "max" and "windowMs"');
  const routes = rule.routes && coveredRoutes(application, rule.routes, `rateLimits.${name}.routes`);
  const methods = rule.methods?.flatMap((method) => (method === 'GET' ? ['GET', 'HEAD'] : [method]));
  const limiter = application.services.get(RateLimiter);

  const countAttempt = ({ request }: MvcEvent, key: unknown): Promise<void> | void =>
    limiter.countAttempt(
      limit,
      (typeof key === 'string' && key !== '') || typeof key === 'number' ? String(key) : request,
    );

  function limitRate(e: MvcEvent): Promise<void> | void {
    if (methods && !methods.includes(e.request.method)) return;
    if (routes && !routes.has(e.routeMatch?.name as string)) return;
    const key = rule.key?.(e);
    return key instanceof Promise ? key.then((settled) => countAttempt(e, settled)) : countAttempt(e, key);
  }

  application.events.attach('route', limitRate, {
    name: `belfry.security.rate-limit.${name}`,
    priority: routes ? FOR_ROUTES : FOR_ALL,
  });
}
