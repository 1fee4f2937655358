import { AbstractController, HttpError } from 'belfry';
import { AuthModule, UserProvider } from 'belfry/auth';
import { Csrf } from 'belfry/security';
import { describe, expect, it } from 'vitest';
import { HookController, SECRET, startSite } from './site.ts';

describe('the CSRF check', () => {
  it('accepts the token from a form field, a JSON member or a header', async () => {
    const { app, saved, token } = await startSite();
    const _csrf = await token();
    expect(_csrf).toMatch(/^[\w-]{40,}$/);
    await app.post('/page/save', { form: { _csrf } });
    await app.post('/page/save', { json: { _csrf } });
    await app.request('DELETE', '/page/save', { headers: { 'x-csrf-token': _csrf } });
    expect(saved).toHaveLength(3);
  });

  it.each(['POST', 'PUT', 'PATCH', 'DELETE'])('refuses a %s with no token', async (method) => {
    const { app, saved, token } = await startSite();
    await token();
    expect((await app.request(method, '/page/save')).status).toBe(403);
    expect(saved).toEqual([]);
  });

  it("refuses another visitor's token, a token of the wrong kind, and a changed cookie", async () => {
    const { app, saved, token } = await startSite();
    const own = await token();
    const stranger = app.newClient();
    const cookie = `belfry.csrf=${encodeURIComponent(app.cookies['belfry.csrf'].replace('csrf1.', 'csrf1.x'))}`;
    const responses = [
      await stranger.post('/page/save', { form: { _csrf: own } }),
      await stranger.post('/page/save', { form: { _csrf: own }, headers: { cookie } }),
      await stranger.post('/page/save', { form: { _csrf: own }, headers: { cookie: 'belfry.csrf=%E0%A4%A' } }),
      await app.post('/page/save', { form: { _csrf: await token(stranger) } }),
      await app.post('/page/save', { form: { _csrf: [own, own] } }),
      await app.post(`/page/save?_csrf=${own}`),
      await app.post('/page/save', { json: { _csrf: { a: 1 } } }),
      await app.post('/page/save', { json: null }),
      await app.post('/page/save', { form: { _csrf: 'é-ü' } }),
    ];
    expect(responses.map(({ status }) => status)).toEqual(responses.map(() => 403));
    expect(saved).toEqual([]);
  });

  it('finds the token in a multipart form, even after a file', async () => {
    const { app, saved, token } = await startSite();
    const send = async (_csrf) => {
      const form = new FormData();
      form.append('photo', new Blob(['bytes']), 'a.png');
      form.append('_csrf', _csrf);
      const encoded = new Response(form);
      const body = Buffer.from(await encoded.arrayBuffer());
      return app.post('/page/save', { body, headers: { 'content-type': encoded.headers.get('content-type') } });
    };
    expect((await send(await token())).status).toBe(200);
    expect((await send('wrong')).status).toBe(403);
    expect(saved).toHaveLength(1);
  });

  it('leaves a request that matches no route a 404', async () => {
    const { app } = await startSite();
    expect((await app.post('/nowhere')).status).toBe(404);
  });

  it('lets belfry/auth tell an anonymous JSON client to log in', async () => {
    const config = {
      auth: { resources: { saving: 'user' }, rules: [{ controller: 'page', actions: ['save'], resource: 'saving' }] },
      serviceManager: { providers: [{ token: UserProvider, useValue: { findById() {} } }] },
    };
    const { app } = await startSite(config, [AuthModule]);
    expect((await app.post('/page/save', { json: {} })).status).toBe(401);
    expect((await app.post('/page/plain', { json: {} })).status).toBe(403);
  });

  it('runs after guards and before ordinary listeners', async () => {
    const heard = [];
    const on = (priority, listener) => ({ target: AbstractController, event: 'dispatch', priority, listener });
    const { app } = await startSite({
      listeners: [
        on(100, (e) => (e.routeMatch.name === 'api' ? new HttpError(401) : undefined)),
        on(undefined, () => void heard.push('ordinary')),
      ],
    });
    expect((await app.post('/api', { json: {} })).status).toBe(401);
    expect((await app.post('/page/save')).status).toBe(403);
    expect(heard).toEqual([]);
  });
});

describe('the CSRF cookie', () => {
  it('is set only by a page that asks for a token, once, and that page is private', async () => {
    const { app } = await startSite();
    expect((await app.get('/page/plain')).headers['set-cookie']).toBeUndefined();
    const [first, second] = [await app.get('/page/form'), await app.get('/page/form')];
    expect(String(first.headers['set-cookie'])).toMatch(/^belfry\.csrf=[^;]+; Path=\/; HttpOnly; SameSite=Lax$/);
    expect(second.headers['set-cookie']).toBeUndefined();
    expect(second.headers['cache-control']).toBe('private, no-cache');
    expect(second.hiddenFields._csrf).not.toBe(first.hiddenFields._csrf);
    expect((await app.post('/page/save', { form: first.hiddenFields })).status).toBe(200);
  });

  it('is Secure and bound to the host over HTTPS', async () => {
    const { app } = await startSite({ http: { trustProxy: 'loopback' } });
    const headers = { 'x-forwarded-proto': 'https' };
    const page = await app.get('/page/form', { headers });
    expect(String(page.headers['set-cookie'])).toMatch(/^__Host-belfry\.csrf=.*; Secure/);
    expect((await app.post('/page/save', { form: page.hiddenFields, headers })).status).toBe(200);
  });

  it('works on another instance, and is signed anew when the secret is rotated', async () => {
    const one = await startSite();
    const form = { _csrf: await one.token() };
    const cookieOf = (response) => ({ cookie: String(response.headers['set-cookie']).split(';')[0] });
    const old = { cookie: `belfry.csrf=${encodeURIComponent(one.app.cookies['belfry.csrf'])}` };
    const rotating = (await startSite({ secrets: ['newer', SECRET] })).app;
    const rotated = (await startSite({ secrets: ['newer'] })).app;

    expect((await rotating.post('/page/save', { form, headers: old })).status).toBe(200);
    expect((await rotated.post('/page/save', { form, headers: old })).status).toBe(403);
    const headers = cookieOf(await rotating.get('/page/form', { headers: old }));
    expect((await rotated.post('/page/save', { form, headers })).status).toBe(200);
  });

  it.each(['auth.login', 'auth.logout'])('gets a new secret on %s', async (event) => {
    const { app, token } = await startSite();
    const form = { _csrf: await token() };
    expect((await app.post(`/page/login?event=${event}`, { form })).status).toBe(200);
    expect((await app.post('/page/save', { form })).status).toBe(403);
    expect((await app.post('/page/save', { form: { _csrf: await token() } })).status).toBe(200);
  });

  it('lets a login happen where there is no request', async () => {
    const { application } = (await startSite()).app;
    await expect(application.runInScope(() => application.events.trigger('auth.login'))).resolves.toHaveLength(1);
    await expect(application.events.trigger('auth.logout')).resolves.toHaveLength(1);
  });
});

describe('CSRF exemptions', () => {
  it.each([{ routes: ['hook'] }, { controllers: ['hook'] }, { controllers: [HookController] }])(
    'exempts %o and nothing else',
    async (exempt) => {
      const { app } = await startSite({ security: { csrf: { exempt } } });
      expect((await app.post('/hook')).body).toBe('hooked');
      expect((await app.post('/page/save')).status).toBe(403);
    },
  );

  it("does not pass a controller's exemption on to the one that it forwards to", async () => {
    const { app, saved } = await startSite({ security: { csrf: { exempt: { controllers: ['hook'] } } } });
    expect((await app.post('/hook/relay')).status).toBe(403);
    expect(saved).toEqual([]);
  });

  it.each([
    [{ routes: ['/hook'] }, /security\.csrf\.exempt\.routes names "\/hook".*\nDid you mean "hook"/],
    [{ controllers: ['hok'] }, /"hok", which is no controller.\nDid you mean "hook"/],
    [{ controllers: [Map] }, /Map, which is no controller/],
    [{ paths: ['/hook'] }, /BELFRY_UNKNOWN_CONFIG_KEY/],
  ])('fails the boot on %o', async (exempt, message) => {
    await expect(startSite({ security: { csrf: { exempt } } })).rejects.toThrow(message);
  });
});

it("works with an application's subclass of Csrf", async () => {
  class WithKey extends Csrf {
    verify() {
      if (saved.length > 0) super.verify();
    }
  }
  const providers = [{ token: Csrf, useClass: WithKey, lifetime: 'request' }];
  const { app, saved, token } = await startSite({ serviceManager: { providers } });
  const post = async (form) => (await app.post('/page/save', { form })).status;
  expect([await post({}), await post({}), await post({ _csrf: await token() })]).toEqual([200, 403, 200]);
});
