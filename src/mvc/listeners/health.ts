import { type HttpRequest, HttpResponse } from '../../http/index.ts';
import type { Kernel } from '../kernel.ts';
import type { MvcEvent } from '../mvc-event.ts';

const CHECK_MS = 2000;

/** Returns a function that says which probe a request is, if any. */
export function probeMatcher(kernel: Kernel): (request: HttpRequest) => 'live' | 'ready' | undefined {
  const { live = '/health/live', ready = '/health/ready' } = kernel.config.health ?? {};
  return ({ path, method }) => {
    if ((path !== live && path !== ready) || (method !== 'GET' && method !== 'HEAD')) return undefined;
    return path === live ? 'live' : 'ready';
  };
}

/** Answers the liveness and readiness paths. It sits high on `route`, so that no guard or rate limit refuses a probe. */
export function healthListener(kernel: Kernel): (e: MvcEvent) => unknown {
  const probeOf = probeMatcher(kernel);
  return function answerHealthProbe({ request }) {
    const probe = probeOf(request);
    if (probe === undefined) return undefined;
    if (probe === 'live') return report('ok', {});
    return kernel.isClosing ? report('closing', {}) : readiness(kernel);
  };
}

async function readiness(kernel: Kernel): Promise<HttpResponse> {
  const checks = Object.entries(kernel.config.health?.checks ?? {}).filter(([, check]) => check !== null);
  const outcomes = await Promise.all(
    checks.map(async ([name, check]) => [name, await outcome(kernel, name, () => check!(kernel.services))] as const),
  );
  return report(outcomes.every(([, each]) => each === 'ok') ? 'ok' : 'failed', Object.fromEntries(outcomes));
}

/** Why a check failed goes to the log, not to whoever asks. */
async function outcome(kernel: Kernel, name: string, check: () => unknown): Promise<string> {
  let timer: NodeJS.Timeout | undefined;
  const tooSlow = new Promise(
    (_, reject) => (timer = setTimeout(() => reject(new Error(`No answer in ${CHECK_MS} ms.`)), CHECK_MS)),
  );
  try {
    return (await Promise.race([check(), tooSlow])) === false ? 'failed' : 'ok';
  } catch (error) {
    kernel.logger.warn('A readiness check failed', { check: name, error });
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
