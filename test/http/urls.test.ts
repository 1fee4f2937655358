import { Router, View } from 'belfry';
import Fastify from 'fastify';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { site } from '../mvc/site.ts';

afterEach(() => void vi.unstubAllEnvs());

describe('a redirect', () => {
  const actions = {
    go: (e) => e.redirect('api', { controller: 'albums' }),
    moved() {
      return this.redirect('api', { controller: 'albums' }, { status: 308, query: { a: 1 } });
    },
    away() {
      return this.redirectToUrl('/away', { status: Number(this.request.query.status) });
    },
  };

  it('is a 303 after PUT, PATCH and DELETE, and a 302 otherwise', async () => {
    const { app } = await site({ actions });
    for (const [method, status] of Object.entries({
      GET: 302,
      HEAD: 302,
      POST: 302,
      PUT: 303,
      PATCH: 303,
      DELETE: 303,
    }))
      expect((await app.inject({ method, url: '/index/go' })).statusCode, method).toBe(status);
  });

  it('takes a status that redirects', async () => {
    const { app, get, reported } = await site({ actions });
    const { statusCode, headers } = await app.inject({ method: 'DELETE', url: '/index/moved' });
    expect([statusCode, headers.location]).toEqual([308, '/api/albums?a=1']);
    expect((await get('/index/away?status=301')).statusCode).toBe(301);
    await get('/index/away?status=304');
    expect(reported[0].message).toContain("A redirect's status");
  });
});

describe('an absolute URL', () => {
  const absolute = { forceCanonical: true };
  const childRoutes = { home: { type: 'literal', options: { route: '/home' } } };
  const routes = {
    page: childRoutes.home,
    tenant: { type: 'hostname', options: { route: ':name.shop.example' }, childRoutes },
    plain: { type: 'scheme', options: { scheme: 'http' }, childRoutes },
  };
  const urls = (e) => [
    e.url('page', {}, absolute),
    e.url('page'),
    e.url('tenant/home', { name: 'a' }),
    e.url('plain/home'),
  ];
  const start = (baseUrl) =>
    site({
      actions: { urls },
      router: { routes },
      http: { baseUrl },
      views: { mail: "<%= url('page', {}, { forceCanonical: true }) %>" },
    });
  const inJob = ({ services }) => services.get(Router).assemble('page', {}, absolute);

  it('starts with http.baseUrl, whatever the Host and APP_URL are', async () => {
    vi.stubEnv('APP_URL', 'https://env.example');
    const { app, get } = await start('https://shop.example:8443/de/');
    const home = 'https://shop.example:8443/de/home';
    for (const host of ['other.example:8080', 'not a host'])
      expect((await get('/index/urls', { host })).json()).toEqual([
        home,
        '/home',
        'https://a.shop.example:8443/de/home',
        'http://shop.example/de/home',
      ]);
    expect([inJob(app), await app.services.get(View).render('mail')]).toEqual([home, home]);
    expect(app.services.get(Router).assemble('page', {}, { ...absolute, requestUrl: 'http://own/' })).toBe(
      'http://own/home',
    );
  });

  it.each(['https://shop.example', 'https://shop.example/shop'])(
    'has the prefix of a mount once with %s',
    async (baseUrl) => {
      const { app } = await start(baseUrl);
      const host = Fastify().register(app.plugin, { prefix: '/shop' });
      onTestFinished(() => host.close());
      expect((await host.inject('/shop/index/urls')).json().slice(0, 2)).toEqual([
        'https://shop.example/shop/home',
        '/shop/home',
      ]);
    },
  );

  it('starts with APP_URL only where there is no request', async () => {
    vi.stubEnv('APP_URL', 'https://env.example');
    const { app, get } = await start(undefined);
    expect([inJob(app), (await get('/index/urls', { host: 'own' })).json()[0]]).toEqual([
      'https://env.example/home',
      'http://own/home',
    ]);
  });

  it.each([
    ['', /BELFRY_REQUEST_URL_REQUIRED.*http\.baseUrl/s],
    ['env.example', /BELFRY_INVALID_CONFIG: APP_URL/],
  ])('fails in a job, and not at boot, with the APP_URL %j', async (value, message) => {
    vi.stubEnv('APP_URL', value);
    const { app } = await start(undefined);
    expect(() => inJob(app)).toThrow(message);
  });

  it.each(['shop.example', '/shop', 'ftp://a', 'https://u:p@a', 'https://a?b', 'https://a:x'])(
    'fails the boot with the base URL %s',
    async (baseUrl) => {
      await expect(start(baseUrl)).rejects.toThrow('http.baseUrl must be');
    },
  );
});
