import { AbstractRestfulController, HttpError, HttpResponse, Inspector, ViewModel } from 'belfry';
import { AccessTokens, AuthModule, Identity, resource } from 'belfry/auth';
import { Database, DbModule } from 'belfry/db';
import { Csrf, SecurityModule, SignedUrls } from 'belfry/security';
import { Session, SessionStore } from 'belfry/session';
import { createTestApp } from 'belfry/testing';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { describeAccess } from '../../../src/addons/auth/internal.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { AdminController, PageController, ROLES, to } from './site.ts';
import { basic, BasicLogin, bearer, tokenSite } from './token-site.ts';

const JSON_CLIENT = { headers: { accept: 'application/json' } };
const BOTH = { auth: { authenticators: [AccessTokens, BasicLogin] } };

afterEach(() => void vi.unstubAllEnvs());

describe('a request with a bearer token', () => {
  it('needs no CSRF token, reads no session and gets no cookie', async () => {
    const { services, tokens, as, urlOf } = await tokenSite();
    const browser = await as('user');
    const { token } = await tokens.issue({ id: 'admin' });
    const store = services.get(SessionStore);
    const calls = ['read', 'create', 'update'].map((method) => vi.spyOn(store, method));
    const url = urlOf(async (identity, e) => {
      await e.services.get(Session).container('box').set('a', 1);
      e.services.get(Csrf).token();
      return (await identity.user()).id;
    });
    const response = await browser.post(url, bearer(token));
    expect([response.json(), response.headers['set-cookie']]).toEqual([{ value: 'admin' }, undefined]);
    expect(calls.flatMap(({ mock }) => mock.calls)).toEqual([]);
    expect(response.events).toContain('auth.authenticate');
    expect((await browser.post(url)).status).toBe(403);
  });

  it('is held to the roles of its user', async () => {
    const { app, tokens } = await tokenSite();
    const statusOf = async (id) => (await app.get('/admin', bearer((await tokens.issue({ id })).token))).status;
    expect([await statusOf('editor'), await statusOf('admin')]).toEqual([403, 200]);
  });

  it('cannot be turned into a session', async () => {
    const { app, tokens, urlOf } = await tokenSite();
    const { token } = await tokens.issue({ id: 'admin' });
    const url = urlOf(async (identity) => identity.login(await identity.require()));
    expect([(await app.post(url, bearer(token))).status, app.cookies]).toEqual([400, {}]);
  });
});

describe('a credential that a browser sends by itself', () => {
  it('needs the CSRF token', async () => {
    const { app, me, csrfTokenOf } = await tokenSite(BOTH);
    expect((await app.post(me, basic('admin'))).status).toBe(403);
    const token = await csrfTokenOf(app);
    expect((await app.post(me, basic('admin', { 'x-csrf-token': token }))).json()).toEqual({ value: 'admin' });
  });

  it('is reported by the check if nothing verifies CSRF tokens', async () => {
    const findingsWith = async (modules) => {
      const inspector = (await tokenSite(BOTH, { modules })).services.get(Inspector);
      const findings = [];
      await inspector.events.trigger('check', inspector, { findings, findCalls: () => [] });
      return findings;
    };
    expect(await findingsWith([AuthModule, DbModule])).toEqual([expect.stringContaining('credential of BasicLogin')]);
    expect(await findingsWith([AuthModule, DbModule, SecurityModule])).toEqual([]);
  });

  it('does not pass Csrf.verify() by being a bad one', async () => {
    const listener = (e) => (e.services.get(Csrf).verify(), new HttpResponse({ body: 'done' }));
    const { app, me, tokens } = await tokenSite({ ...BOTH, listeners: [{ event: 'route', name: 'own', listener }] });
    expect((await app.post(me, basic('nobody'))).status).toBe(403);
    expect((await app.post(me, bearer((await tokens.issue({ id: 'user' })).token))).body).toBe('done');
  });
});

describe('a bad credential', () => {
  it.each([
    ['Bearer belfry1_short', 'Bearer error="invalid_token"'],
    ['bearer something-else', 'Bearer error="invalid_token"'],
    ['Bearer', 'Bearer error="invalid_token"'],
    [basic('nobody').headers.authorization, 'Basic realm="Site"'],
  ])('%s is a 401, even on a public page with a good cookie', async (authorization, challenge) => {
    const { as } = await tokenSite(BOTH);
    const browser = await as('admin');
    for (const url of ['/admin', '/login']) {
      const { status, headers } = await browser.get(url, { headers: { authorization } });
      expect([status, headers['www-authenticate']]).toEqual([401, challenge]);
    }
  });

  it('shows the error page to a visitor, not to the user of the cookie', async () => {
    const view = tempFolder({ 'layout/layout.eta': `<%= (await identity())?.id ?? 'visitor' %>`, 'page.eta': '' });
    const { as, urlOf } = await tokenSite({ viewManager: { templatePathStack: [view] } });
    const browser = await as('admin');
    const url = urlOf((_, e) => void (e.result = Object.assign(new ViewModel(), { template: 'page' })));
    expect((await browser.get(url)).body).toBe('admin');
    expect(await browser.get(url, bearer('wrong'))).toMatchObject({ status: 401, body: 'visitor' });
  });

  it("counts towards a route's rate limit", async () => {
    const { who } = await tokenSite({
      security: { rateLimits: { api: { max: 1, windowMs: 60_000, routes: ['work'] } } },
    });
    expect([await who(bearer('wrong')), await who(bearer('wrong'))]).toEqual([401, 429]);
  });

  it('is not one in a scheme that the application does not accept, such as that of a proxy', async () => {
    const { as, who } = await tokenSite();
    expect(await who(basic('proxy'), await as('editor'))).toBe('editor');
  });
});

describe('auth.authenticators', () => {
  const own = (authenticate) => ({ auth: { authenticators: [{ challenge: 'Key', ambient: false, authenticate }] } });

  it('are asked in turn, once for each request, until one answers', async () => {
    const asked = [];
    const entry = (name, user?) => ({ challenge: name, authenticate: async () => (asked.push(name), user) });
    const authenticators = [entry('A'), entry('B', { id: 'admin', roles: ['admin'] }), entry('C')];
    const { app } = await tokenSite({ auth: { authenticators } });
    expect([(await app.get('/admin')).status, asked]).toEqual([200, ['A', 'B']]);
  });

  it('give their challenges to a client that has no credential, while a browser is sent to log in', async () => {
    const { app } = await tokenSite(BOTH);
    expect((await app.get('/admin', JSON_CLIENT)).headers['www-authenticate']).toBe('Bearer, Basic realm="Site"');
    expect((await app.get('/admin')).redirect).toBe('/login');
  });

  it.each([
    [() => true, 500],
    [() => false, 500],
    [() => ({ id: 1 }), 500],
    [() => new HttpError(401), 401],
    [() => Promise.reject(new HttpError(503)), 503],
    [() => Promise.reject(new Error('broken')), 500],
  ])('fail closed if one is %s', async (authenticate, status) => {
    expect(await (await tokenSite(own(authenticate))).who()).toBe(status);
  });

  it.each([
    [{ challenge: 'Key' }, 'has no method authenticate'],
    [{ authenticate() {} }, 'has no valid "challenge"'],
    [{ challenge: 'Key\r\nX: y', authenticate() {} }, 'has no valid "challenge"'],
    [{ challenge: 'Key', ambient: 'false', authenticate() {} }, 'neither true nor false'],
    [{ challenge: 'Basic', ambient: false, authenticate() {} }, 'browsers send Basic credentials'],
    [() => undefined, 'is a function, but no class'],
    [new AccessTokens(), 'an instance of AccessTokens'],
    ['no-such-service', 'no-such-service'],
    [undefined, 'auth.authenticators'],
  ])('fail the boot with %o', async (entry, message) => {
    await expect(tokenSite({ auth: { authenticators: [entry] } })).rejects.toThrow(message);
  });

  it('are a mistake without belfry/auth', async () => {
    const config = { auth: { authenticators: [BasicLogin] } };
    await expect(createTestApp({ config, strict: true, logger: false })).rejects.toThrow('belfry/auth is not loaded');
  });

  it('are described with what each handler requires', async () => {
    class ArticleController extends AbstractRestfulController {
      getResourceId() {
        return 'articles';
      }
      @resource('news') getList() {}
      get() {}
    }
    const { services } = await tokenSite({ router: { routes: { api: to('/api[/:id]', ArticleController) } } });
    const access = describeAccess(services);
    const of = (params, controller = ArticleController) => access.requirementOf(controller.prototype, 'GET', params);
    expect(access.authenticators).toMatchObject([{ name: 'AccessTokens', challenge: 'Bearer', ambient: false }]);
    expect(access.sessionCookie).toBeTypeOf('string');
    expect(of({ id: '1' })).toEqual({ user: 'required', resources: ['articles'] });
    expect([of({}).user, of({ action: 'index' }, PageController).user]).toEqual(['none', 'none']);
    expect(JSON.stringify(await services.get(Inspector).routes())).toContain('via AccessTokens or session');
  });
});

describe('auth.session: false', () => {
  const stateless = (authenticators, more = {}) => tokenSite({ auth: { session: false, authenticators }, ...more });

  it('needs no secret in production, and no session table', async () => {
    vi.stubEnv('NODE_ENV', 'production');
    vi.stubEnv('SESSION_SECRET', '');
    const { app, services, tokens, me } = await stateless([AccessTokens], { secrets: null });
    const { token } = await tokens.issue({ id: 'admin' });
    expect((await app.post('/admin', bearer(token))).body).toBe('secret');
    expect((await app.post(me)).json()).toEqual({ value: 'visitor' });
    const refused = await app.get('/admin');
    expect([refused.status, refused.headers['www-authenticate'], app.cookies]).toEqual([401, 'Bearer', {}]);
    const tables = (await services.get(Database).introspection.getTables()).map(({ name }) => name);
    expect(tables.toSorted()).toEqual(['belfry_access_tokens', 'belfry_migrations']);
    expect(() => services.get(SignedUrls).sign('admin', {}, { expiresInMs: 1 })).toThrow('SESSION_SECRET is not set');
  });

  it('needs no database and no UserProvider for an authenticator of your own', async () => {
    const auth = { ...ROLES, session: false, authenticators: [BasicLogin] };
    const config = { auth, redis: { url: null }, router: { routes: { admin: to('/admin', AdminController) } } };
    await using app = await createTestApp({ modules: [AuthModule, SecurityModule], config, logger: false });
    expect((await app.get('/admin', basic('admin'))).body).toBe('secret');
  });

  it.each([
    [{}, 200],
    [{ 'sec-fetch-site': 'same-origin' }, 200],
    [{ 'sec-fetch-site': 'same-site' }, 403],
    [{ origin: 'https://other.example' }, 403],
  ])("answers a POST with a browser's credential and %o with %i", async (headers, status) => {
    const { app } = await stateless([BasicLogin]);
    expect((await app.post('/admin', basic('admin', headers))).status).toBe(status);
  });

  it.each([
    (services) => services.get(Identity).login({ id: 'user' }),
    (services) => services.get(Session).container('box').get('a'),
    (services) => services.get(Csrf).token(),
  ])('explains why %s cannot work', async (work) => {
    const { app, run } = await stateless([AccessTokens]);
    await expect(run(app, (_, e) => work(e.services))).rejects.toMatchObject({ code: 'BELFRY_SESSIONS_OFF' });
  });

  it('fails the boot without an authenticator', async () => {
    await expect(stateless([])).rejects.toThrow('nobody can be authenticated');
  });
});
