import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { AbstractActionController, Application, HttpResponse } from 'belfry';
import Fastify from 'fastify';
import { expect, it, onTestFinished } from 'vitest';
import { multipartTextCounter } from '../../src/http/multipart-text.ts';
import { gate, rawRequest, ROUTES, site } from '../mvc/site.ts';

const EVENTS = { 'content-type': 'text/event-stream' };
const head = (action, framing) =>
  `POST /index/${action} HTTP/1.1\r\nHost: a\r\nConnection: close\r\nContent-Type: text/plain\r\n${framing}\r\n\r\n`;

async function busySite(limits, config = {}) {
  const [release, started, log] = [gate(), [], []];
  const made = await site({
    limits,
    logger: { level: 'warn', stream: { write: (line) => log.push(JSON.parse(line)) } },
    actions: {
      ok: () => 'ok',
      slow: (e) => (started.push(e.request), release.opened),
      events: () => new HttpResponse({ headers: EVENTS, body: new PassThrough() }),
      download: (e) => (started.push(e.request), new HttpResponse({ body: new PassThrough() })),
      raw: (e) => (e.request.fastify.reply.hijack().raw.writeHead(200, EVENTS).flushHeaders(), release.opened),
    },
    ...config,
  });
  onTestFinished(() => release.open('done'));
  const post = (action, payload, type = 'text/plain') =>
    made.app.inject({ method: 'POST', url: `/index/${action}`, payload, headers: { 'content-type': type } });
  const status = async (...args) => (await post(...args)).statusCode;
  const running = (count) => expect.poll(() => started.length).toBe(count);
  return { ...made, post, status, started, running, log, release: () => release.open('done') };
}

it('sheds beyond limits.inFlight, but not probes, and logs one line', async () => {
  const { get, status, running, release, log } = await busySite({ inFlight: 2 });
  const slow = [get('/index/slow'), get('/index/slow')];
  await running(2);
  const { statusCode, headers } = await get('/index/ok', { accept: 'application/json' });
  expect([statusCode, headers['retry-after'], await status('ok', 'x')]).toEqual([503, '1', 503]);
  expect(headers['content-type']).toContain('problem+json');
  for (const probe of ['live', 'ready']) expect((await get(`/health/${probe}`)).statusCode).toBe(200);
  release();
  await Promise.all(slow);
  expect(await status('ok', 'x')).toBe(200);
  expect(log).toMatchObject([{ code: 'BELFRY_OVERLOADED', msg: expect.stringContaining('limits.inFlight (2)') }]);
});

it('lets 2,000 small requests overlap by default', async () => {
  const { status, running, release } = await busySite({});
  const all = Array.from({ length: 2000 }, () => status('slow', '{"a":1}', 'application/json'));
  await running(2000);
  release();
  expect(new Set(await Promise.all(all))).toEqual(new Set([200]));
});

it('counts neither event streams nor waiting probes', async () => {
  const [checking, checked] = [gate(), gate()];
  const health = { checks: { slow: () => (checking.open(), checked.opened) } };
  const { listen, get, status } = await busySite({ inFlight: 1 }, { health });
  const address = await listen();
  const probe = get('/health/ready');
  await checking.opened;
  for (const action of ['events', 'raw', 'events', 'raw']) {
    const { socket } = rawRequest(address, `GET /index/${action} HTTP/1.1\r\nHost: a\r\n\r\n`);
    onTestFinished(() => void socket.destroy());
    expect(String(await once(socket, 'data'))).toContain('200 OK');
  }
  expect(await status('ok', 'x')).toBe(200);
  checked.open();
  await probe;
});

it('admits one body over limits.inFlightBytes, and sheds others until its action ends', async () => {
  const { listen, get, status, started, running, release } = await busySite({ inFlightBytes: 1000 });
  const { socket } = rawRequest(await listen(), head('slow', 'Content-Length: 5000') + 'x'.repeat(5000));
  await running(1);
  const left = once(started[0].signal, 'abort');
  socket.destroy();
  await left;
  expect([await status('ok', 'x'), (await get('/index/ok')).statusCode]).toEqual([503, 200]);
  release();
  await expect.poll(() => status('ok', 'x'.repeat(5000))).toBe(200);
});

it('counts what JSON parses into', async () => {
  const { post, status, running } = await busySite({ inFlightBytes: 10_000 });
  void post('slow', 'x');
  await running(1);
  const objects = `[${'{},'.repeat(500)}{}]`;
  expect([await status('ok', objects), await status('ok', objects, 'application/json')]).toEqual([200, 503]);
});

it.each([
  ['Content-Length: 900000', 'x'.repeat(2000), 'x'.repeat(898_000)],
  ['Transfer-Encoding: chunked', `7d0\r\n${'x'.repeat(2000)}\r\n`, `80000\r\n${'x'.repeat(0x80000)}\r\n0\r\n\r\n`],
])('answers a client that is still sending, and lets it finish (%s)', async (framing, first, rest) => {
  const { listen, post, status, running } = await busySite({ inFlightBytes: 1000 });
  void post('slow', 'x');
  await running(1);
  const { socket, closed } = rawRequest(await listen(), head('ok', framing) + first);
  await once(socket, 'data');
  socket.write(rest);
  expect(await once(socket, 'close')).toEqual([false]);
  expect(await closed).toMatch(/^HTTP\/1.1 503.*retry-after: 1/s);
  expect(await status('ok', 'x'.repeat(999))).toBe(200);
});

it('sheds an upload for its text, but not for its files', async () => {
  const app = await Application.init({
    logger: false,
    modules: ['belfry/input'],
    config: {
      limits: { inFlightBytes: 1000 },
      router: { routes: ROUTES },
      controllers: {
        index: class extends AbstractActionController {
          slowAction() {
            started.open();
            return release.opened;
          }
          okAction() {
            return 'ok';
          }
        },
      },
    },
  });
  const [started, release] = [gate(), gate()];
  onTestFinished(() => (release.open('done'), app.close()));
  const address = await app.listen({ port: 0, host: '127.0.0.1' });
  void app.inject({ method: 'POST', url: '/index/slow', payload: { a: 1 } });
  await started.opened;
  const upload = async (value) => {
    const body = new FormData();
    body.set('a', value);
    return (await fetch(`${address}/index/ok`, { method: 'POST', body })).status;
  };
  const text = 'x'.repeat(500_000);
  expect([await upload(new File([text], 'a.txt')), await upload(text), await upload('x')]).toEqual([200, 503, 200]);
});

it('counts only the bytes that a stalled client has sent, until it leaves', async () => {
  const { listen, status } = await busySite({ inFlight: 1, inFlightBytes: 1000 });
  const { socket } = rawRequest(await listen(), head('ok', 'Content-Length: 1000') + 'x'.repeat(500));
  await expect.poll(() => status('ok', 'x'.repeat(501))).toBe(503);
  expect(await status('ok', 'x'.repeat(500))).toBe(200);
  socket.destroy();
  await expect.poll(() => status('ok', 'x'.repeat(1000))).toBe(200);
});

it('stops counting pipelined streams when their connection closes', async () => {
  const { listen, get, running } = await busySite({ inFlight: 2 });
  const address = await listen();
  for (const count of [2, 4]) {
    const { socket } = rawRequest(address, 'GET /index/download HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(2));
    await running(count);
    socket.destroy();
    await expect.poll(async () => (await get('/index/ok')).statusCode).toBe(200);
  }
});

it("sheds in a mounted application, and leaves the host's routes alone", async () => {
  const { app, running, release } = await busySite({ inFlightBytes: 10 });
  const host = Fastify().post('/own', () => 'own');
  await host.register(app.plugin, { prefix: '/shop' });
  const post = async (url) => (await host.inject({ method: 'POST', url, payload: { a: 1 } })).statusCode;
  const slow = post('/shop/index/slow');
  await running(1);
  expect([await post('/shop/index/ok'), await post('/shop'), await post('/own')]).toEqual([503, 503, 200]);
  release();
  expect(await slow).toBe(200);
  await host.close();
});

it.each([1, 7, 1000, 100_000])('counts the text of an upload but not its files, in chunks of %i bytes', (size) => {
  const part = (more, length) =>
    `--b0\r\nContent-Disposition: form-data; name="a"${more}\r\n\r\n${'x'.repeat(length)}\r\n`;
  const body = Buffer.from(`${part('; filename="f"', 9000)}${part('', 2000)}${part('; filename="g"', 9000)}--b0--`);
  const count = multipartTextCounter('multipart/form-data; boundary="b0"');
  let text = 0;
  for (let at = 0; at < body.length; at += size) text += count(body.subarray(at, at + size));
  expect(text).toBeGreaterThan(2000);
  expect(text).toBeLessThan(2200);
});
