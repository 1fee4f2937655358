import { Readable } from 'node:stream';
import { AbstractRestfulController, HttpError, JsonModel } from 'belfry';
import { SecurityModule } from 'belfry/security';
import fp from 'fastify-plugin';
import { describe, expect, it } from 'vitest';
import { site } from '../mvc/site.ts';

const fail = () => {
  throw new Error('internal');
};
const brokenStream = () =>
  new Readable({
    read() {
      this.destroy(new Error('internal'));
    },
  });
const onRequest = (hook) => fp(async (fastify) => fastify.addHook('onRequest', hook));
const typeOf = ({ headers }) => headers['content-type'].split(';')[0];

it('drops every header that lets a cache keep the error', async () => {
  const names = ['cache-control', 'cdn-cache-control', 'surrogate-control', 'expires', 'x-accel-expires', 'etag'];
  const cached = (action) => (e) => {
    for (const name of names) e.response.setHeader(name, '60');
    return action();
  };
  const { get } = await site({
    actions: {
      page: cached(() => 'page'),
      thrown: cached(fail),
      stream: cached(brokenStream),
      view: cached(() => ({})),
      own: cached(() => new HttpError(404, 'Gone', { headers: { 'cache-control': 'max-age=5' } })),
      secret: (e) => (e.response.setHeader('cache-control', 'no-store'), fail()),
    },
    http: { plugins: [onRequest(async (_request, reply) => void reply.header('edge-control', '60'))] },
  });
  const kept = async (name) => {
    const { headers } = await get(`/index/${name}`);
    return [...names, 'edge-control'].flatMap((each) => headers[each] ?? []);
  };
  expect(await kept('page')).toHaveLength(7);
  for (const name of ['thrown', 'stream', 'view']) expect(await kept(name), name).toEqual([]);
  expect([await kept('own'), await kept('secret')]).toEqual([['max-age=5'], ['no-store']]);
});

describe('CORS and security headers', () => {
  const origin = 'https://app.example';
  const start = (cors) =>
    site({
      module: { dependencies: [SecurityModule] },
      secrets: ['k3Jx9Qw7Lm2Zp5Vr8Tn4Bc6Hd1Fg0Ys-test'],
      security: { cors: { origins: [origin], ...cors } },
      actions: {
        thrown: fail,
        stream: brokenStream,
        header: (e) => (e.request.fastify.reply.header('x-bad', 'a\nb'), 'text'),
      },
      http: {
        plugins: [onRequest(async ({ url }) => url === '/index/busy' && Promise.reject({ statusCode: 503 }))],
      },
    });

  it('are on every kind of error', async () => {
    const { get } = await start();
    for (const [url, status] of [
      ['/index/thrown', 500],
      ['/index/stream', 500],
      ['/index/header', 500],
      ['/index/busy', 503],
      ['/index/%zz', 400],
      [`/index/page?${'x'.repeat(9000)}`, 414],
    ]) {
      const { statusCode, headers } = await get(url, { origin });
      const seen = [statusCode, headers['access-control-allow-origin'], headers['x-content-type-options']];
      expect(seen, url.slice(0, 20)).toEqual([status, origin, 'nosniff']);
    }
    expect((await get('/%zz', { origin: 'https://other.example' })).headers).not.toHaveProperty(
      'access-control-allow-origin',
    );
  });

  it('follow cors.routes for a rejected URL, whose preflight passes', async () => {
    const { app, get, reported } = await start({ routes: ['api'] });
    const allowed = async (url) => (await get(url, { origin })).headers['access-control-allow-origin'];
    const query = `?${'x'.repeat(9000)}`;
    expect([await allowed(`/api/a/1${query}`), await allowed(`/index/a${query}`), await allowed('/%zz')]).toEqual([
      origin,
      undefined,
      undefined,
    ]);
    const headers = { origin, 'access-control-request-method': 'PUT' };
    expect([(await app.inject({ method: 'OPTIONS', url: `/api/a/1${query}`, headers })).statusCode, reported]).toEqual([
      204,
      [],
    ]);
  });
});

it.each([
  [{ statusCode: 503, headers: { 'retry-after': '10' } }, undefined, 503, 1],
  [{ status: 502 }, undefined, 502, 1],
  [{}, 401, 401, 0],
  [{ statusCode: 200 }, undefined, 500, 1],
  [{}, undefined, 500, 1],
])("keeps the status of a plugin's error %j, and hides its message", async (fields, code, status, reports) => {
  const plugin = onRequest(async (_request, reply) => {
    if (code) reply.code(code);
    throw Object.assign(new Error('internal'), fields);
  });
  const { get, reported } = await site({ http: { plugins: [plugin] } });
  const { statusCode, headers, body } = await get('/index/page');
  expect([statusCode, headers['retry-after'], reported.length]).toEqual([
    status,
    fields.headers?.['retry-after'],
    reports,
  ]);
  expect(body).not.toContain('internal');
});

it('does not label a replaced error as problem details', async () => {
  const replacements = { 409: new JsonModel({ errors: ['taken'] }), 422: 'text' };
  const listener = (e) => void (e.result = replacements[e.response.status] ?? e.result);
  const { get } = await site({
    actions: { fail: (e) => new HttpError(Number(e.request.query.status)) },
    listeners: [{ event: 'dispatch.error', priority: 0, listener }],
  });
  const types = [];
  for (const status of [409, 422, 410])
    types.push(typeOf(await get(`/index/fail?status=${status}`, { accept: 'application/json' })));
  expect(types).toEqual(['application/json', 'text/plain', 'application/problem+json']);
});

describe('a restful controller', () => {
  class NotesController extends AbstractRestfulController {
    get = () => new HttpError(404);
    getList = fail;
    create = (data) => data;
    feedAction = () => new Map([['count', 1n]]);
    quietAction = () => {};
    printAction = () => (this.request.query.fail ? fail() : new Map([['count', 2]]));
    relayAction = () => this.forward('notes', { action: 'feed' });
    chosenAction = () => ({ count: 3 });
  }
  const choose = (e) => {
    if (e.routeMatch.params.action === 'chosen') e.result.template = 'app/notes/print';
  };
  const start = () =>
    site({
      controllers: { notes: NotesController },
      actions: { page: () => new HttpError(404) },
      views: { 'app/notes/print': '<p><%= it.count %></p>' },
      listeners: [{ target: NotesController, event: 'dispatch', priority: -85, listener: choose }],
    });

  it("sends an action's result as JSON, unless it has a template", async () => {
    const { get } = await start();
    const bodies = [];
    for (const name of ['feed', 'relay', 'print', 'chosen']) bodies.push((await get(`/notes/${name}`)).body);
    expect(bodies).toEqual(['{"count":"1"}', '{"count":"1"}', '<p>2</p>', '<p>3</p>']);
    expect((await get('/notes/quiet')).statusCode).toBe(204);
  });

  it('sends errors as JSON, unless the client prefers HTML or there is a template', async () => {
    const { app, get } = await start();
    const PROBLEM = 'application/problem+json';
    for (const [url, accept, type] of [
      ['/api/notes/7', '*/*', PROBLEM],
      ['/api/notes/7', undefined, PROBLEM],
      ['/api/notes/7', 'text/html;q=0.5, */*', PROBLEM],
      ['/api/notes/7', 'text/plain', PROBLEM],
      ['/api/notes', '*/*', PROBLEM],
      ['/notes/missing', '*/*', PROBLEM],
      ['/api/notes/7', 'text/html,application/xhtml+xml,*/*;q=0.8', 'text/html'],
      ['/notes/print?fail=1', '*/*', 'text/html'],
      ['/index/page', '*/*', 'text/html'],
    ])
      expect(typeOf(await get(url, accept && { accept })), `${url} ${accept}`).toBe(type);
    for (const method of ['POST', 'PUT']) {
      const request = { method, url: '/api/notes', headers: { 'content-type': 'application/json' }, payload: '{' };
      expect(typeOf(await app.inject(request))).toBe(PROBLEM);
    }
  });
});
