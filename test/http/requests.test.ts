import { describe, expect, it } from 'vitest';
import { rawRequest, site } from '../mvc/site.ts';

const JSON_TYPE = 'application/json';
const FORM = 'application/x-www-form-urlencoded';
const actions = {
  echo: ({ request: { body, query, path, url, ip, host, scheme } }) => [{ body, query, path, url, ip, host, scheme }],
  copy: ({ request }) =>
    [request.query, request.body].map(
      (fields) => Object.getPrototypeOf(Object.assign({}, fields)) === Object.prototype,
    ),
};
const post = (app, type, payload, url = '/index/echo') =>
  app.inject({ method: 'POST', url, headers: { 'content-type': type }, payload });

describe('a body', () => {
  it.each([
    [JSON_TYPE, '{"a":["é"]}', { a: ['é'] }],
    ['Application/JSON; charset=utf-8', '\uFEFF{"a":1}', { a: 1 }],
    ['application/merge-patch+json', 'null', null],
    [JSON_TYPE, '""', ''],
    [JSON_TYPE, '"[[[[[[\\"[["', '[[[[[["[['],
    [FORM, 'a=1&a=2&b=x+%C3%A9', { a: ['1', '2'], b: 'x é' }],
    ['text/plain', 'text', 'text'],
  ])('of type %s, %j, is parsed', async (type, payload, body) => {
    const { app } = await site({ actions, limits: { jsonDepth: 2, fields: 3 } });
    expect((await post(app, type, payload)).json()[0].body).toEqual(body);
  });

  it.each([
    [JSON_TYPE, '{"a":', 400],
    [JSON_TYPE, '{"__proto__":{"admin":true}}', 400],
    [JSON_TYPE, '[[[1]]]', 400],
    [JSON_TYPE, '["\\\\",[[1]]]', 400],
    [JSON_TYPE, '["a', 400],
    [JSON_TYPE, `"${'x'.repeat(60)}"`, 413],
    [FORM, 'a=%zz', 400],
    [FORM, 'a&b&c&d', 413],
    [FORM, 'x'.repeat(61), 413],
    ['application/xml', '<a/>', 415],
    ['no type', 'x', 415],
  ])('of type %s, %j, is a %i through dispatch.error', async (type, payload, status) => {
    const seen = [];
    const { app, reported } = await site({
      actions,
      limits: { jsonDepth: 2, fields: 3, bodyBytes: 60 },
      listeners: [{ event: ['dispatch', 'dispatch.error', 'finish'], listener: (e) => void seen.push(e.name) }],
    });
    expect([(await post(app, type, payload)).statusCode, seen, reported]).toEqual([
      status,
      ['dispatch.error', 'finish'],
      [],
    ]);
  });
});

it('changes no prototype through a query or a form, even when they are copied', async () => {
  const { app } = await site({ actions });
  const fields = '__proto__=a&__proto__=b&__proto__[admin]=1&constructor[prototype][admin]=1';
  expect((await post(app, FORM, fields, `/index/copy?${fields}`)).json()).toEqual([true, true]);
  expect({}.admin).toBeUndefined();
});

it('gives the path as the router sees it, and the URL as it was sent', async () => {
  const { get } = await site({ actions });
  expect((await get('/%69ndex/echo?a=1&a=2')).json()[0]).toMatchObject({
    path: '/index/echo',
    url: '/%69ndex/echo?a=1&a=2',
    query: { a: ['1', '2'] },
  });
});

it.each([
  ['/index/%zz', '', 400],
  ['/index/%C3', '', 400],
  ['/index/echo?a=%', '', 200],
  ['/index/echo?a&b&c&d', '', 400],
  [`/index/echo?${'x'.repeat(100)}`, '', 414],
  ['/index/echo', `X-Big: ${'x'.repeat(2000)}\r\n`, 431],
  ['http://a/index/echo', '', 200],
])('answers %s on a socket', async (target, header, status) => {
  const { listen } = await site({ actions, limits: { urlBytes: 100, headerBytes: 1024, fields: 3 } });
  const { closed } = rawRequest(
    await listen(),
    `GET ${target} HTTP/1.1\r\nHost: a\r\nConnection: close\r\n${header}\r\n`,
  );
  expect(await closed).toMatch(new RegExp(`^HTTP/1.1 ${status}`));
});

it.each([
  [undefined, false],
  ['192.0.2.1', false],
  ['loopback', true],
  [['127.0.0.1'], true],
])('with trustProxy %j, follows proxy headers: %s', async (trustProxy, follows) => {
  const { get } = await site({ actions, http: { trustProxy } });
  const headers = {
    host: 'inner.test',
    'x-forwarded-for': '203.0.113.9',
    'x-forwarded-host': 'outer.test',
    'x-forwarded-proto': 'https',
  };
  expect((await get('/index/echo', headers)).json()[0]).toMatchObject(
    follows
      ? { ip: '203.0.113.9', host: 'outer.test', scheme: 'https' }
      : { ip: '127.0.0.1', host: 'inner.test', scheme: 'http' },
  );
});

it('refuses a header with a line break', async () => {
  const { get, reported } = await site({
    actions: { page: (e) => e.response.setHeader('x-name', e.request.query.name) },
  });
  expect([(await get('/index/page?name=a%0D%0Ab:c')).statusCode, reported[0].code]).toEqual([
    500,
    'BELFRY_INVALID_HEADER',
  ]);
});

it('listens on a free port of loopback when given no options', async () => {
  const { app } = await site();
  expect(await app.listen()).toMatch(/^http:\/\/(127\.0\.0\.1|\[::1\]):\d+$/);
});
