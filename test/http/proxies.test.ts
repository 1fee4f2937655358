import fp from 'fastify-plugin';
import { expect, it } from 'vitest';
import { site } from '../mvc/site.ts';

const actions = {
  client: ({ request }) => [request.ip, `${request.scheme}://${request.host}`, request.fastify.request.ip],
};
const trustProxy = ['loopback', '10.0.0.0/8', 'fd00::/8'];

it('takes the address without its port or brackets', async () => {
  const { get } = await site({ actions, http: { trustProxy } });
  for (const [header, ip] of [
    ['203.0.113.7:50001', '203.0.113.7'],
    ['[2001:db8::7]:50001', '2001:db8::7'],
    ['[2001:db8::7]', '2001:db8::7'],
    ['2001:db8::7:80', '2001:db8::7:80'],
    ['::ffff:203.0.113.7:50001', '::ffff:203.0.113.7'],
    ['198.51.100.1, 203.0.113.7:1, 10.0.0.2:443,, [fd00::1]:443', '203.0.113.7'],
    ['203.0.113.7, unknown', 'unknown'],
    ['', '127.0.0.1'],
  ])
    expect((await get('/index/client', { 'x-forwarded-for': header })).json()).toEqual([ip, expect.any(String), ip]);
});

it('takes the scheme and host from the trusted proxy nearest to the client', async () => {
  const { get } = await site({ actions, http: { trustProxy } });
  for (const [hops, proto, host, origin] of [
    ['203.0.113.7, 10.0.0.2', 'https,http', 'shop.example:8443, inner', 'https://shop.example:8443'],
    ['203.0.113.7, 10.0.0.2', 'HTTPS', '[2001:db8::1]:8443', 'https://[2001:db8::1]:8443'],
    ['203.0.113.7, 10.0.0.2', 'http, https, http', 'forged, shop.example, inner', 'https://shop.example'],
    ['203.0.113.7, 198.51.100.9', 'https,http', 'forged, shop.example', 'http://shop.example'],
    ['10.0.0.2', 'https,http', 'forged, shop.example', 'http://shop.example'],
    ['', 'https,http', 'forged, shop.example', 'http://shop.example'],
    ['203.0.113.7', 'wss', '', 'https://own'],
    ['203.0.113.7', 'javascript', ',', 'http://own'],
  ]) {
    const headers = { host: 'own', 'x-forwarded-for': hops, 'x-forwarded-proto': proto, 'x-forwarded-host': host };
    expect((await get('/index/client', headers)).json()[1], `${hops} ${proto}`).toBe(origin);
  }
});

it('follows the proxy for plugins, and for a URL that is rejected', async () => {
  const seen = [];
  const plugin = fp(async (fastify) => fastify.get('/plain', async ({ ips, hostname, port }) => [ips, hostname, port]));
  const listeners = [{ event: 'dispatch.error', listener: (e) => void seen.push(e.request.ip, e.request.scheme) }];
  const { get } = await site({ listeners, http: { trustProxy, plugins: [plugin] } });
  const headers = { 'x-forwarded-for': '203.0.113.7:1', 'x-forwarded-proto': 'https', 'x-forwarded-host': 'a.test:81' };
  expect((await get('/plain', headers)).json()).toEqual([['127.0.0.1', '203.0.113.7'], 'a.test', 81]);
  await get('/%zz', headers);
  expect(seen).toEqual(['203.0.113.7', 'https']);
});

it.each([
  ['true', '203.0.113.7'],
  [' TRUE ', '203.0.113.7'],
  ['10.0.0.0/8, loopback,', '203.0.113.7'],
  ['false', '127.0.0.1'],
  ['', '127.0.0.1'],
])('reads the text %j as http.trustProxy', async (text, ip) => {
  const { get } = await site({ actions, http: { trustProxy: text } });
  expect((await get('/index/client', { 'x-forwarded-for': '203.0.113.7' })).json()[0]).toBe(ip);
});

it('names http.trustProxy if it is not an address', async () => {
  const { listen } = await site({ http: { trustProxy: 'proxy.example' } });
  await expect(async () => listen()).rejects.toThrow(/BELFRY_INVALID_CONFIG.*http\.trustProxy.*proxy\.example/);
});

it('warns that a number of proxies trusts nobody', async () => {
  const lines = [];
  await site({ http: { trustProxy: '1' }, logger: { level: 'warn', stream: { write: (line) => lines.push(line) } } });
  expect(lines.join()).toContain('BELFRY_PROXY_COUNT');
});
