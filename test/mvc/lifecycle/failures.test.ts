import { HttpError, HttpResponse, JsonModel } from 'belfry';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { site } from '../site.ts';

const raise = (error) => () => {
  throw error;
};
const JSON_CLIENT = { accept: 'application/json' };

it('gives one finish and one response, whichever phases misbehave', async () => {
  const BEHAVIOURS = [
    () => {},
    raise(new Error('internal')),
    async () => raise(new HttpError(409))(),
    (e) => e.stopPropagation(),
    () => new HttpResponse({ status: 202, body: 'given' }),
  ];
  const PHASES = ['dispatch', 'dispatch.error', 'render', 'render.error', 'finish'];
  let plan;
  const seen = { finishes: 0, disposals: 0, responses: 0 };
  const countResponses = Object.assign(
    async (fastify) =>
      fastify.addHook('onSend', async () => {
        seen.responses++;
      }),
    { [Symbol.for('skip-override')]: true },
  );
  const { get } = await site({
    actions: { page: () => ({}) },
    views: { 'app/index/page': 'page' },
    http: { plugins: [countResponses] },
    serviceManager: {
      providers: [{ token: 'unit', lifetime: 'request', useFactory: () => ({ dispose: () => seen.disposals++ }) }],
    },
    listeners: [
      { event: 'route', listener: (e) => void e.services.get('unit') },
      { event: 'finish', priority: 1000, listener: () => seen.finishes++ },
      ...PHASES.map((event, at) => ({ event, priority: 100, listener: (e) => BEHAVIOURS[plan[at]](e) })),
    ],
  });
  for (let count = 1; count <= 5 ** 5; count++) {
    plan = (count - 1).toString(5).padStart(5, '0');
    const { statusCode, body } = await get('/index/page');
    expect(seen, plan).toEqual({ finishes: count, disposals: count, responses: count });
    expect(body, plan).not.toContain('internal');
    if ('12'.includes(plan[4])) expect([statusCode, body], plan).toEqual([500, 'Internal Server Error']);
  }
}, 120_000);

describe('a response', () => {
  it.each(['route', 'dispatch', 'render', 'dispatch.error', 'render.error'])(
    'ends %s, and the first one wins',
    async (event) => {
      const later = vi.fn();
      const answer = (e) => {
        e.response.setHeader('x-kept', 'early');
        e.response.setHeader('x-replaced', 'early');
        e.respond(new HttpResponse({ status: 202, headers: { 'X-Replaced': 'own' }, body: 'first' }));
        e.redirectToUrl('/second');
        return new HttpResponse({ body: 'third' });
      };
      const { get } = await site({
        actions: { page: () => ({}) },
        listeners: [
          { event, priority: 100, listener: answer },
          { event, priority: 99, listener: later },
        ],
      });
      const { statusCode, headers, body } = await get(event === 'dispatch.error' ? '/none' : '/index/page');
      expect([statusCode, body, headers['x-kept'], headers['x-replaced'], headers.location]).toEqual([
        202,
        'first',
        'early',
        'own',
        undefined,
      ]);
      expect(later).not.toHaveBeenCalled();
    },
  );

  it('can be a constant, which no request changes', async () => {
    const constant = new HttpResponse({ body: 'same' });
    const { get } = await site({
      actions: { page: () => constant },
      listeners: [{ event: 'finish', listener: (e) => e.response.appendHeader('x-who', e.request.query.who) }],
    });
    await get('/index/page?who=a');
    expect((await get('/index/page?who=b')).headers['x-who']).toBe('b');
  });

  it('gives way to a throw, and so do its location and caching', async () => {
    const { get } = await site({
      actions: {
        page(e) {
          e.response.setHeader('cache-control', 'max-age=600');
          e.redirectToUrl('/done');
          throw new HttpError(429, 'Slow.', { headers: { 'retry-after': '5' } });
        },
      },
    });
    const { statusCode, headers } = await get('/index/page');
    expect([statusCode, headers.location, headers['cache-control'], headers['retry-after']]).toEqual([
      429,
      undefined,
      undefined,
      '5',
    ]);
  });
});

describe('runtime.error', () => {
  it('gets each unexpected failure once, and no expected one', async () => {
    const [bug, outage] = [new Error('bug'), new Error('outage')];
    const { get, reported } = await site({
      actions: {
        bug: raise(bug),
        refuse: raise(new HttpError(403)),
        outage: raise(new HttpError(503, 'Later.', { cause: outage })),
      },
    });
    for (const url of ['/index/bug', '/index/refuse', '/index/outage', '/none', '/index/none', '/%zz']) await get(url);
    expect(reported).toEqual([bug, outage]);
  });

  it('gets both the failure and the failure of its handling', async () => {
    const [first, second] = [new Error('first'), new Error('second')];
    const { get, reported } = await site({
      actions: { bug: raise(first) },
      listeners: [{ event: 'dispatch.error', listener: raise(second) }],
    });
    expect((await get('/index/bug')).body).toBe('Internal Server Error');
    expect(reported).toEqual([first, second]);
  });

  it.each([[new Error('x')], [new HttpError(403)], [new HttpError(503)]])(
    'gets %s from finish, before or after sending',
    async (error) => {
      for (const [priority, status] of [
        [1, 500],
        [-20000, 200],
      ]) {
        const { get, reported } = await site({
          actions: { page: () => 'ok' },
          listeners: [{ event: 'finish', priority, listener: raise(error) }],
        });
        expect([(await get('/index/page')).statusCode, reported]).toEqual([status, [error]]);
      }
    },
  );

  it('names the listener that stopped the event without an answer', async () => {
    const { get, reported } = await site({
      listeners: [{ event: 'route', name: 'acl', listener: (e) => e.stopPropagation() }],
    });
    await get('/index/page');
    expect(reported[0].message).toMatch(/^BELFRY_STOPPED_WITHOUT_ANSWER: .*"acl"/);
  });
});

it('does not take a listener that hands back e.exception for a second failure', async () => {
  const { get } = await site({
    actions: { page: raise(new HttpError(410)) },
    listeners: ['dispatch.error', 'render', 'finish'].map((event) => ({ event, listener: (e) => e.exception })),
  });
  expect((await get('/index/page')).statusCode).toBe(410);
});

it('keeps the 503 of an outage in finish', async () => {
  const outage = new HttpError(503, 'Later.', { cause: new Error('down') });
  const { get } = await site({
    actions: { page: () => 'ok' },
    listeners: [{ event: 'finish', listener: raise(outage) }],
  });
  expect((await get('/index/page', JSON_CLIENT)).json()).toEqual({
    type: 'about:blank',
    title: 'Service Unavailable',
    status: 503,
  });
});

describe('an error page', () => {
  const actions = {
    bug: raise(new Error('<db> is down')),
    refuse: raise(new HttpError(403, '<b>No.')),
    circular: () => {
      const value = {};
      return new JsonModel(Object.assign(value, { value }));
    },
  };

  it.each([undefined, 'production', 'test'])('shows nothing internal with NODE_ENV=%s', async (environment) => {
    vi.stubEnv('NODE_ENV', environment);
    onTestFinished(() => void vi.unstubAllEnvs());
    const { get } = await site({ actions, views: { 'error/index': '<%= JSON.stringify(it) %>' } });
    for (const headers of [{}, JSON_CLIENT])
      expect((await get('/index/bug', headers)).body).not.toMatch(/is down|\.ts/);
  });

  it('shows the stack in development, as text', async () => {
    vi.stubEnv('NODE_ENV', 'development');
    onTestFinished(() => void vi.unstubAllEnvs());
    const { get } = await site({ actions });
    expect((await get('/index/bug')).body).toMatch(/&lt;db&gt; is down[^]*failures\.test\.ts/);
  });

  it("shows an HttpError's message, as text", async () => {
    const { get } = await site({ actions });
    expect((await get('/index/refuse')).body).toContain('&lt;b&gt;No.');
  });

  it.each([
    ['/index/refuse', 403],
    ['/index/bug', 500],
    ['/index/circular', 500],
    ['/none', 404],
    ['/%zz', 400],
  ])('is problem details for a JSON client at %s', async (url, status) => {
    const { get } = await site({ actions });
    const response = await get(url, JSON_CLIENT);
    expect(response.headers).toMatchObject({
      'content-type': 'application/problem+json; charset=utf-8',
      vary: 'Accept',
    });
    expect(response.json()).toMatchObject({ type: 'about:blank', status, title: expect.any(String) });
  });
});
