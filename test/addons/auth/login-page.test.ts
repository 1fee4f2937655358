import { AbstractActionController } from 'belfry';
import { fastify } from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import { AccountController, AdminController, authSite, EVERYBODY, NOBODY, PageController, to } from './site.ts';

const routes = { admin: to('/admin', AdminController), page: to('/page', PageController) };
const logIn = async (client, headers = {}) =>
  (await client.post('/login', { form: { id: 'admin' }, headers })).redirect;

describe('a visitor at a guarded page', () => {
  it('is sent to log in and back, once, and gets no session on the way', async () => {
    const { app } = await authSite(routes);
    const { redirect, headers } = await app.get('/admin?q=a%20b&page=2');
    expect([redirect, headers['cache-control'], Object.keys(app.cookies)]).toEqual([
      '/login',
      'private, no-cache',
      ['belfry.return'],
    ]);
    expect([await logIn(app), await logIn(app)]).toEqual(['/admin?q=a%20b&page=2', '/']);
  });

  it.each([
    ['POST', {}],
    ['HEAD', {}],
    ['GET', { 'sec-fetch-dest': 'image' }],
  ])('is not sent back to a %s with %o', async (method, headers) => {
    const { app } = await authSite(routes);
    expect([(await app.request(method, '/admin', { headers })).redirect, await logIn(app)]).toEqual(['/login', '/']);
  });

  it.each([
    '//other.example',
    '/\\other.example',
    'https://other.example',
    '/\t/other.example',
    '/a\r\nx: y',
    'admin',
    '',
  ])('is never sent back to %j', async (url) => {
    const { app } = await authSite(routes);
    expect(await logIn(app, { cookie: `belfry.return=${encodeURIComponent(`1.${url}`)}` })).toBe('/');
  });

  it.each([
    'belfry.return=old; belfry.return=1.%2Fa',
    'belfry.return=1.%2Fa; belfry.return=1.%2F%2Fb',
    'belfry.return=1.%2Fold; belfry.return=1.%2Fa',
  ])('is sent back to the newest valid page of %s', async (cookie) => {
    expect(await logIn((await authSite(routes)).app, { cookie })).toBe('/a');
  });

  it.each([
    { accept: 'application/json' },
    { 'x-requested-with': 'XMLHttpRequest' },
    { 'hx-request': 'true' },
    { 'content-type': 'application/json' },
  ])('gets 401 with %o', async (headers) => {
    const { app } = await authSite(routes);
    expect([(await app.get('/admin', { headers })).status, app.cookies]).toEqual([401, {}]);
  });

  it.each([{ auth: { loginRoute: null } }, { router: { routes: { login: null } } }])(
    'gets 401 where there is no login page',
    async (config) => {
      expect((await (await authSite(routes, config)).app.get('/admin')).status).toBe(401);
    },
  );
});

describe('denyByDefault', () => {
  const auth = { denyByDefault: true };

  it('refuses whatever has no rule, but for the login page', async () => {
    const { statuses } = await authSite(routes, { auth });
    expect([await statuses('/page'), await statuses('/me'), await statuses('/login')]).toEqual([
      NOBODY,
      NOBODY,
      EVERYBODY,
    ]);
  });

  it('opens no other page of a route that the login page shares', async () => {
    const account = to('/account[/:action]', AccountController, { action: 'login' });
    const { app } = await authSite({ account }, { auth: { ...auth, loginRoute: 'account' } });
    expect([(await app.get('/account')).body, (await app.get('/account/show')).redirect]).toEqual([
      'login form',
      '/account',
    ]);
  });

  it('opens a form that is posted to a route of its own', async () => {
    const verb = (name, action) => ({ type: 'method', options: { verb: name, defaults: { action } } });
    class Door extends PageController {}
    const door = { ...to('/door', Door), childRoutes: { show: verb('get', 'index'), take: verb('post', 'list-all') } };
    const { app } = await authSite({ door }, { auth: { ...auth, loginRoute: 'door/show' } });
    expect([(await app.get('/door')).body, (await app.post('/door')).body]).toEqual(['page', 'list']);
  });

  it('does not open what the login page forwards to, and does not loop', async () => {
    class Door extends AbstractActionController {
      indexAction() {
        return this.forward(PageController, {});
      }
    }
    const { app } = await authSite({ door: to('/door', Door) }, { auth: { ...auth, loginRoute: 'door' } });
    expect((await app.get('/door')).status).toBe(401);
  });
});

describe('the login page', () => {
  it.each(['/вход', '/sign in', '/~a+b@c'])('does not loop at %s', async (path) => {
    const door = to(path, AccountController, { action: 'login' });
    const { app } = await authSite({ ...routes, door }, { auth: { denyByDefault: true, loginRoute: 'door' } });
    expect((await app.get((await app.get('/page')).redirect)).body).toBe('login form');
  });

  it('is found, and leads back, under the prefix of a host server', async () => {
    const { app } = await authSite(routes, { auth: { denyByDefault: true } });
    const host = fastify().register(app.application.plugin, { prefix: '/shop' });
    onTestFinished(() => host.close());
    const refusal = await host.inject('/shop/admin');
    const cookies = { [refusal.cookies[0].name]: refusal.cookies[0].value };
    const login = await host.inject({
      method: 'POST',
      url: refusal.headers.location,
      cookies,
      payload: { id: 'admin' },
    });
    expect([refusal.headers.location, login.headers.location]).toEqual(['/shop/login', '/shop/admin']);
  });

  it('is open inside a guarded controller', async () => {
    const { app } = await authSite({}, { auth: { rules: [{ controller: AccountController, resource: 'members' }] } });
    expect([(await app.get('/me')).redirect, (await app.get('/login')).status]).toEqual(['/login', 200]);
  });

  it('gives 401 rather than a loop if its own action is guarded', async () => {
    const rules = [{ controller: AccountController, actions: ['login'], resource: 'members' }];
    expect((await (await authSite({}, { auth: { rules } })).app.get('/login')).status).toBe(401);
  });
});
