import { BelfryError } from '../../errors/index.ts';
import { Origin, type Wait } from '../../events/internal.ts';
import type { Server } from '../../http/index.ts';
import type { Module } from '../app-config.ts';
import type { Kernel } from '../kernel.ts';
import { RequestContext } from '../lifecycle/request-context.ts';

/** How long a step may take when those before it have used up the time of their stage. */
const LATE_STEP_MS = 1000;
const SCOPED_WORK = 'work in runInScope()';

/** Closes in stages, each within `limits.shutdownMs`: requests, `runInScope` and timers, `shutdown`, services. */
export async function shutDown(kernel: Kernel, server: Server | undefined): Promise<void> {
  kernel.isClosing = true;
  kernel.lifecycle.endEventStreams();
  const requests = new AbortController();
  const timer = setTimeout(() => requests.abort(), kernel.limits.shutdownMs);
  try {
    // At the deadline, waiting requests get their 503 just before their connections are cut.
    await Promise.all([kernel.lifecycle.drain(requests.signal), server?.close(requests.signal)]);
  } catch (error) {
    kernel.report(error, 'closing the server');
  }
  // Connections that were open may have brought more requests meanwhile.
  await kernel.lifecycle.drain(requests.signal);
  clearTimeout(timer);

  // Queued jobs run in `runInScope` too, and would keep coming. So with work running, the queue's listener goes first.
  let finishing: Promise<void> | undefined;
  if (kernel.work.isIdle) await finishWorkAndTimers(kernel);
  else {
    const listener = (): Promise<void> => (finishing = finishWorkAndTimers(kernel));
    kernel.events.attachFor(Origin.belfry, 'shutdown', listener, { name: 'belfry.finish-work', priority: 9999 });
  }
  const { event } = new RequestContext(kernel, kernel.scope, undefined, 'shutdown');
  let wait = stage(kernel);
  await kernel.events.chain('shutdown', undefined).walkDespiteFailures(
    event,
    (error, listener) => kernel.report(error, `the shutdown listener ${listener}`),
    async (pending, listener) => {
      if (finishing === undefined) return wait(pending, `the shutdown listener ${listener}`);
      // That was a stage of its own, so the other listeners get their full time.
      await finishing;
      finishing = undefined;
      wait = stage(kernel);
    },
  );
  await finishWork(kernel, wait);
  await release(kernel);
}

/** The work may need its timers, and a timer's callback may start more work. */
async function finishWorkAndTimers(kernel: Kernel): Promise<void> {
  const wait = stage(kernel);
  if (!kernel.work.isIdle) await finishWork(kernel, wait);
  await wait(kernel.loop.close(), 'Loop callbacks');
  await finishWork(kernel, wait);
}

/** Waits for the work in `runInScope`. Work that outlasts the stage is reported once. */
async function finishWork(kernel: Kernel, wait: Wait): Promise<void> {
  if (!kernel.work.isIdle) await wait(kernel.work.idle(), SCOPED_WORK);
  kernel.work.abandon();
}

/** After a failed boot there is no `shutdown`, but the modules that have begun get their `onShutdown`. */
export async function abandonBoot(kernel: Kernel, begun: readonly Module[]): Promise<void> {
  kernel.isClosing = true;
  await stage(kernel)(kernel.loop.close(), 'Loop callbacks');
  const wait = stage(kernel);
  for (const module of begun.toReversed())
    await wait((async () => module.onShutdown?.())(), `${module.name}.onShutdown`);
  await release(kernel);
}

async function release(kernel: Kernel): Promise<void> {
  await kernel.services.dispose(kernel.scope, stage(kernel));
  kernel.scope.end();
}

/**
 * Starts the clock of a stage, whose steps share its time. A step that outlasts it is reported and left behind, and each
 * later one still gets a moment. The time is a little over the limit, so that work which keeps to that is not cut off.
 */
function stage(kernel: Kernel): Wait {
  const { shutdownMs } = kernel.limits;
  const deadline = performance.now() + shutdownMs * 1.2;
  return async (pending, step) => {
    const waitMs = Math.max(deadline - performance.now(), Math.min(shutdownMs, LATE_STEP_MS));
    let timer: NodeJS.Timeout | undefined;
    const late = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, waitMs, true)));
    const settled = Promise.resolve(pending)
      .catch((error: unknown) => kernel.report(error, step))
      .then(() => false);
    const isLate = await Promise.race([settled, late]);
    clearTimeout(timer);
    if (isLate) reportLate(kernel, step);
  };
}

function reportLate(kernel: Kernel, step: string): void {
  const error = new BelfryError('BELFRY_SHUTDOWN_TIMEOUT', `Closing ran out of time for ${step}, and went on.`, {
    hint: `Make it settle, or raise limits.shutdownMs, which is ${kernel.limits.shutdownMs}.`,
  });
  kernel.report(error, 'shutdown');
}
