import { setTimeout as sleep } from 'node:timers/promises';
import { Loop } from 'belfry';
import { expect, it } from 'vitest';
import { gate, site } from '../site.ts';

it('waits for runInScope before shutdown, and for work that starts while closing before disposal', async () => {
  const order = [];
  const work = (name) => void app.runInScope(async () => (await sleep(20), order.push(name)));
  const { app } = await site({
    module: { onShutdown: () => (order.push('onShutdown'), work('last')) },
    serviceManager: { providers: [{ token: 'pool', useFactory: () => ({ dispose: () => order.push('disposed') }) }] },
  });
  app.services.get('pool');
  void app.runInScope(async () => (await sleep(20), order.push('first'), work('second')));
  await app.close();
  expect(order).toEqual(['first', 'second', 'onShutdown', 'last', 'disposed']);
});

it('does not wait for the work that closes it, nor for what started that work', async () => {
  const { app, reported } = await site({ limits: { shutdownMs: 200 } });
  const closed = gate();
  app.services
    .get(Loop)
    .nextTick(async () => closed.open(await app.runInScope(() => app.runInScope(() => app.close()))));
  await closed.opened;
  expect(reported).toEqual([]);
});

it('reports work that outlasts limits.shutdownMs once, and goes on', async () => {
  const { app, reported } = await site({ limits: { shutdownMs: 20 } });
  void app.runInScope(() => gate().opened);
  await app.close();
  expect(reported).toMatchObject([{ code: 'BELFRY_SHUTDOWN_TIMEOUT', message: expect.stringContaining('runInScope') }]);
});

it('leaves work with waitOnClose: false to a shutdown listener', async () => {
  const stop = gate();
  const { app, reported } = await site({
    limits: { shutdownMs: 200 },
    module: { onShutdown: () => stop.open('stopped') },
  });
  const work = app.runInScope(() => stop.opened, { waitOnClose: false });
  await app.close();
  expect([await work, reported]).toEqual(['stopped', []]);
});
