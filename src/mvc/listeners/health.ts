import { type HttpRequest, HttpResponse } from '../../http/index.ts';
import type { ServiceManager } from '../../services/index.ts';
import type { Logger } from '../diagnostics/logger.ts';
import type { Config } from '../model/app-config.ts';
import type { ClosingState } from '../model/application.ts';
import type { MvcEvent } from '../model/mvc-event.ts';

const CHECK_MS = 2000;

/** Returns which health probe a request is, if any. */
export type ProbeMatcher = (request: HttpRequest) => 'live' | 'ready' | undefined;

export interface HealthOptions {
  readonly health: Config['health'];
  /** Passed to each readiness check. */
  readonly services: ServiceManager;
  readonly logger: Logger;
  readonly state: Readonly<ClosingState>;
}

export const DEFAULT_PROBES = { live: '/health/live', ready: '/health/ready' } as const;

export function probeMatcher(health: Config['health']): ProbeMatcher {
  const { live = DEFAULT_PROBES.live, ready = DEFAULT_PROBES.ready } = health ?? {};
  return ({ path, method }) => {
    if ((path !== live && path !== ready) || (method !== 'GET' && method !== 'HEAD')) return undefined;
    return path === live ? 'live' : 'ready';
  };
}

/**
 * Creates `belfry.health`, which answers the liveness and readiness paths. Its priority on `route` is high, so that no
 * guard or rate limit refuses a probe.
 */
export function healthListener(options: HealthOptions): (e: MvcEvent) => unknown {
  const probeOf = probeMatcher(options.health);
  return function answerHealthProbe({ request }) {
    const probe = probeOf(request);
    if (probe === undefined) return undefined;
    if (probe === 'live') return report('ok', {});
    return options.state.isClosing ? report('closing', {}) : readiness(options);
  };
}

async function readiness({ health, services, logger }: HealthOptions): Promise<HttpResponse> {
  const checks = Object.entries(health?.checks ?? {}).filter(([, check]) => check !== null);
  const outcomes = await Promise.all(
    checks.map(async ([name, check]) => [name, await outcome(logger, name, () => check!(services))] as const),
  );
  return report(outcomes.every(([, each]) => each === 'ok') ? 'ok' : 'failed', Object.fromEntries(outcomes));
}

/** Runs one check. The reason for a failure goes to the log, not to the client. */
async function outcome(logger: Logger, name: string, check: () => unknown): Promise<string> {
  let timer: NodeJS.Timeout | undefined;
  const tooSlow = new Promise(
    (_, reject) => (timer = setTimeout(() => reject(new Error(`No answer in ${CHECK_MS} ms.`)), CHECK_MS)),
  );
  try {
    return (await Promise.race([check(), tooSlow])) === false ? 'failed' : 'ok';
  } catch (error) {
    logger.warn('A readiness check failed', { check: name, error });
    return 'failed';
  } finally {
    clearTimeout(timer);
  }
}

function report(status: string, checks: Record<string, string>): HttpResponse {
  return new HttpResponse({
    status: status === 'ok' ? 200 : 503,
    headers: { 'content-type': 'application/json; charset=utf-8', 'cache-control': 'no-store' },
    body: JSON.stringify({ status, checks }),
  });
}
