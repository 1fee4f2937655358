import { BelfryError } from '../../errors/index.ts';
import { type EventManager, Origin, type Wait } from '../../events/internal.ts';
import type { Server } from '../../http/index.ts';
import type { ServiceManager, ServiceScope } from '../../services/index.ts';
import type { Lifecycle } from '../lifecycle/lifecycle.ts';
import type { Module } from '../model/app-config.ts';
import type { ClosingState, ReportError } from '../model/application.ts';
import type { ApplicationEvents } from '../model/mvc-event.ts';
import { RequestContext, type RequestEnvironment } from '../model/request-context.ts';
import type { Loop } from './loop.ts';
import type { ScopedWork } from './scoped-work.ts';

/** How long a step may take when those before it have used up the time of their stage. */
const LATE_STEP_MS = 1000;
const SCOPED_WORK = 'work in runInScope()';

/** What must be released, even after a failed boot. */
export interface Resources {
  readonly state: ClosingState;
  readonly scope: ServiceScope;
  readonly services: ServiceManager;
  readonly loop: Loop;
  readonly work: ScopedWork;
  readonly report: ReportError;
  /** The time limit of each stage. */
  readonly shutdownMs: number;
}

/** What is needed to finish the requests and to trigger `shutdown`. */
interface Serving {
  readonly lifecycle: Lifecycle;
  readonly environment: RequestEnvironment;
  readonly events: EventManager<ApplicationEvents>;
}

/** Closes in stages, each within `limits.shutdownMs`: requests, `runInScope` and timers, `shutdown`, services. */
export async function shutDown(
  resources: Resources,
  { lifecycle, environment, events }: Serving,
  server: Server | undefined,
): Promise<void> {
  resources.state.isClosing = true;
  lifecycle.endEventStreams();
  const requests = new AbortController();
  const timer = setTimeout(() => requests.abort(), resources.shutdownMs);
  try {
    // At the deadline, waiting requests get their 503 just before their connections are cut.
    await Promise.all([lifecycle.drain(requests.signal), server?.close(requests.signal)]);
  } catch (error) {
    resources.report(error, 'closing the server');
  }
  // Connections that were open may have brought more requests meanwhile.
  await lifecycle.drain(requests.signal);
  clearTimeout(timer);

  // Queued jobs also use `runInScope`, and new ones would keep starting. So if work is running, the queue's `shutdown`
  // listener runs first.
  let finishing: Promise<void> | undefined;
  if (resources.work.isIdle) await finishWorkAndTimers(resources);
  else {
    const listener = (): Promise<void> => (finishing = finishWorkAndTimers(resources));
    events.attachFor(Origin.belfry, 'shutdown', listener, { name: 'belfry.finish-work', priority: 9999 });
  }
  const { event } = new RequestContext(environment, resources.scope, undefined, 'shutdown');
  let wait = stage(resources);
  await events.chain('shutdown', undefined).walkDespiteFailures(
    event,
    (error, listener) => resources.report(error, `the shutdown listener ${listener}`),
    async (pending, listener) => {
      if (finishing === undefined) return wait(pending, `the shutdown listener ${listener}`);
      // Finishing the work was a separate stage, so the remaining listeners get their full time.
      await finishing;
      finishing = undefined;
      wait = stage(resources);
    },
  );
  await finishWork(resources, wait);
  await release(resources);
}

/** The work may need its timers, and a timer's callback may start more work. */
async function finishWorkAndTimers(resources: Resources): Promise<void> {
  const wait = stage(resources);
  if (!resources.work.isIdle) await finishWork(resources, wait);
  await wait(resources.loop.close(), 'Loop callbacks');
  await finishWork(resources, wait);
}

/** Waits for the work in `runInScope`. Work that outlasts the stage is reported once. */
async function finishWork(resources: Resources, wait: Wait): Promise<void> {
  if (!resources.work.isIdle) await wait(resources.work.idle(), SCOPED_WORK);
  resources.work.abandon();
}

/**
 * Cleans up after a failed boot. `shutdown` is not triggered, but the modules that have started get their `onShutdown`.
 */
export async function abandonBoot(resources: Resources, begun: readonly Module[]): Promise<void> {
  resources.state.isClosing = true;
  await stage(resources)(resources.loop.close(), 'Loop callbacks');
  const wait = stage(resources);
  for (const module of begun.toReversed())
    await wait((async () => module.onShutdown?.())(), `${module.name}.onShutdown`);
  await release(resources);
}

async function release(resources: Resources): Promise<void> {
  await resources.services.dispose(resources.scope, stage(resources));
  resources.scope.end();
}

/**
 * Starts a stage, whose steps share one time limit. A step that exceeds it is reported and no longer awaited, and each
 * later step still gets a short time. The limit is a little above `shutdownMs`, so that work which itself uses that
 * limit is not cut off.
 */
function stage(resources: Resources): Wait {
  const { shutdownMs } = resources;
  const deadline = performance.now() + shutdownMs * 1.2;
  return async (pending, step) => {
    const waitMs = Math.max(deadline - performance.now(), Math.min(shutdownMs, LATE_STEP_MS));
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, waitMs, true)));
    const settled = Promise.resolve(pending)
      .catch((error: unknown) => resources.report(error, step))
      .then(() => false);
    const isLate = await Promise.race([settled, late]);
    clearTimeout(timer);
    if (isLate) reportLate(resources, step);
  };
}

function reportLate(resources: Resources, step: string): void {
  const error = new BelfryError('BELFRY_SHUTDOWN_TIMEOUT', `Closing ran out of time for ${step}, and went on.`, {
    hint: `Make it settle, or raise limits.shutdownMs, which is ${resources.shutdownMs}.`,
  });
  resources.report(error, 'shutdown');
}
