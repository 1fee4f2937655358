import { once } from 'node:events';
import { describe, expect, it } from 'vitest';
import { scriptServer } from '../../support/script-server.ts';
import { rawRequest, site } from '../site.ts';

const ACTIONS = `
  okAction() { return 'ok'; }
  async slowAction() { console.log('waiting'); await released; return 'done'; }
  rejectAction() { Promise.reject(new Error('stray')); Promise.reject('text'); Promise.reject(); return 'ok'; }
  throwAction() { for (const text of ['first', 'second']) setTimeout(() => { throw new Error(text); }); return 'ok'; }
  busyAction() { for (const end = Date.now() + 5; Date.now() < end; ); return 'ok'; }`;
const STRAY = ['stray', 'text', ''].map((text) => `an unhandled rejection|${text}|/reject`);
const THROWN = ['first', 'second'].map((text) => `an uncaught exception|${text}|/throw`);
const text = async (url) => (await fetch(url)).text();

it.each([true, false])('reports stray rejections with their request, and lives (signals: %s)', async (signals) => {
  const { address, lines } = await scriptServer(ACTIONS, {
    config: { shutdown: { signals } },
    before: `app.events.attach('runtime.error', () => void Promise.reject(new Error('in a listener')));
      const other = await Application.init({ listeners });
      await other.listen({ port: 0, host: '127.0.0.1' });`,
  });
  await text(`${address}/reject`);
  void text(`${address}/slow`).catch(() => {});
  await expect.poll(() => lines).toEqual([...STRAY, 'waiting']);
});

it('reports uncaught exceptions, finishes requests and reports, and exits 1 even after SIGTERM', async () => {
  const { address, lines, errors, exited, release, child } = await scriptServer(ACTIONS, {
    before: `app.events.attach('runtime.error', async () => {
      await released;
      await new Promise((resolve) => setTimeout(resolve, 500));
      console.log('alerted');
    }, { priority: -1, times: 1 });`,
  });
  const slow = text(`${address}/slow`);
  await expect.poll(() => lines).toEqual(['waiting']);
  await text(`${address}/throw`);
  await expect.poll(() => lines).toEqual(['waiting', ...THROWN]);
  child.kill('SIGTERM');
  release();
  expect([await slow, await exited, lines.at(-1)]).toEqual(['done', 1, 'alerted']);
  expect(errors).toContain('Error: first');
});

it('exits 1 after an uncaught exception although a request never ends', async () => {
  const { address, lines, exited } = await scriptServer(ACTIONS, { config: { limits: { shutdownMs: 300 } } });
  const slow = fetch(`${address}/slow`);
  await expect.poll(() => lines).toEqual(['waiting']);
  await text(`${address}/throw`);
  expect([(await slow).status, await exited]).toEqual([503, 1]);
});

it("leaves the process to the user's own handler of uncaught exceptions", async () => {
  const { address, lines } = await scriptServer(ACTIONS, { before: `process.on('uncaughtException', () => {});` });
  await text(`${address}/throw`);
  await expect.poll(() => lines).toEqual(THROWN);
  expect((await fetch(`${address}/health/ready`)).status).toBe(200);
});

it('removes its handlers when the last application closes', async () => {
  const counts = () => ['unhandledRejection', 'uncaughtException'].map((name) => process.listenerCount(name));
  const before = counts();
  const sites = [await site(), await site()];
  for (const { listen } of sites) await listen();
  await sites[0].app.close();
  expect(counts()).toEqual(before.map((count) => count + 1));
  await sites[1].app.close();
  expect(counts()).toEqual(before);
});

describe.skipIf(process.platform === 'win32')('SIGTERM', () => {
  it.each([0, 250])('answers waiting, kept-alive and pipelined requests (delayMs: %i)', async (delayMs) => {
    const { address, child, exited } = await scriptServer(ACTIONS, { config: { shutdown: { delayMs } } });
    const request = 'GET /busy HTTP/1.1\r\nHost: a\r\n\r\n';
    const keptAlive = rawRequest(address, request);
    await once(keptAlive.socket, 'data');
    child.kill('SIGSTOP');
    const clients = [keptAlive, ...Array.from({ length: 80 }, () => rawRequest(address, ''))];
    const counts = clients.map((_, index) => (index % 40 === 0 ? 40 : 1));
    await Promise.all(
      clients.map(({ socket }, index) => new Promise((sent) => socket.write(request.repeat(counts[index]), sent))),
    );
    child.kill('SIGTERM');
    child.kill('SIGCONT');
    const answers = await Promise.all(clients.map(({ closed }) => closed));
    expect(answers.map((answer) => answer.split('HTTP/1.1 200').length - 1)).toEqual(counts.with(0, 41));
    expect(await exited).toBe(0);
  });
});
