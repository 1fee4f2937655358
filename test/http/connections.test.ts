import { Agent, request } from 'node:http';
import { connect } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { site } from '../mvc/site.ts';

async function serving(action) {
  const { listen } = await site({ actions: { page: action } });
  const url = `${await listen()}/index/page`;
  const agent = new Agent({ keepAlive: true, maxSockets: 1 });
  onTestFinished(() => agent.destroy());
  return (body) =>
    new Promise((resolve, reject) => {
      const headers = body === undefined ? {} : { 'content-length': body.length };
      const outgoing = request(url, { agent, headers }, async (response) => {
        resolve({ text: (await response.toArray()).join(''), isReused: outgoing.reusedSocket });
      });
      outgoing.on('error', reject).end(body);
    });
}

describe('the stream of a request that nobody has read', () => {
  it.each(['end', 'close'])('still emits %s to a listener', async (name) => {
    const heard = vi.fn();
    const send = await serving(({ request: { raw } }) => (raw.on(name, heard), 'ok'));
    await send();
    await vi.waitFor(() => expect(heard).toHaveBeenCalledOnce());
  });

  it('can be read to its end after the response', async () => {
    let raw;
    const send = await serving((e) => ((raw = e.request.raw), 'ok'));
    await send();
    await send();
    expect(await raw.toArray()).toEqual([]);
    expect(raw.aborted).toBe(false);
  });

  it('leaves the connection ready for the next request, with a body or without', async () => {
    const send = await serving(() => 'ok');
    await send();
    for (const body of [undefined, 'x', 'x'.repeat(500_000), undefined])
      expect(await send(body)).toEqual({ text: 'ok', isReused: true });
  });
});

it('keeps nothing of a request while its connection is idle', async () => {
  setFlagsFromString('--expose-gc');
  const collect = runInNewContext('gc');
  const held = [];
  const send = await serving((e) => (held.push(new WeakRef(e), new WeakRef(e.request.raw)), 'ok'));
  await send();
  await send();
  await vi.waitFor(
    () => {
      collect();
      expect(held.slice(2).map((each) => each.deref() !== undefined)).toEqual([false, false]);
    },
    { timeout: 10_000 },
  );
  expect((await send()).isReused).toBe(true);
});

it('serves pipelined requests in order after a quiet time, although the first asks to close', async () => {
  const seen = [];
  const page = ({ request: { query }, response }) => {
    if (query.n === '0') response.setHeader('connection', 'close');
    if (query.n) seen.push(Number(query.n));
    return 'ok';
  };
  const url = await (await site({ actions: { page } })).listen();
  for (let count = 0; count < 12; count++) await (await fetch(`${url}/index/page`)).text();
  const numbers = Array.from({ length: 12 }, (_, n) => n);
  const last = (n) => (n === 11 ? 'connection: close\r\n' : '');
  const socket = connect(new URL(url).port, '127.0.0.1');
  socket.write(numbers.map((n) => `GET /index/page?n=${n} HTTP/1.1\r\nhost: x\r\n${last(n)}\r\n`).join(''));
  expect((await socket.toArray()).join('').match(/HTTP\/1.1 200/g)).toHaveLength(12);
  expect(seen).toEqual(numbers);
});
