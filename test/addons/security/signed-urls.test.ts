import { AbstractActionController, JsonModel, Logger } from 'belfry';
import { SecurityModule, SignedUrls } from 'belfry/security';
import { createTestApp } from 'belfry/testing';
import fc from 'fast-check';
import { afterEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { to } from '../auth/site.ts';
import { SECRET } from '../session/site.ts';

const HOUR = { expiresInMs: 3_600_000 };

afterEach(() => void vi.useRealTimers().unstubAllEnvs());

async function signedSite(config = {}, options = {}) {
  const state = { verifyOptions: undefined };
  class FileController extends AbstractActionController {
    indexAction({ services }) {
      services.get(SignedUrls).verify(this.request, state.verifyOptions);
      return new JsonModel({ name: this.params.name, note: this.request.query.note });
    }
    linkAction({ services }) {
      return services.get(SignedUrls).sign('file', { name: 'a' }, HOUR);
    }
  }
  const routes = {
    file: to('/files/:name', FileController),
    link: to('/link', FileController, { action: 'link' }),
    tenant: {
      type: 'hostname',
      priority: 1,
      options: { route: ':tenant.example.org' },
      childRoutes: { file: to('/files/:name', FileController) },
    },
  };
  const base = { secrets: SECRET, redis: { url: null }, http: { baseUrl: 'https://shop.example' }, router: { routes } };
  const app = await createTestApp({ modules: [SecurityModule], logger: false, config: base, ...options }, { config });
  onTestFinished(() => app.close());
  /** Sends the URL to this application, with its host as the Host header. */
  const open = (url) => {
    const [, host, target] = /^https?:\/\/([^/]+)(.*)$/s.exec(url);
    return app.get(target, { headers: { host, accept: 'application/json' } });
  };
  const urls = app.application.services.get(SignedUrls);
  return { app, urls, state, open, statusOf: async (url) => (await open(url)).status };
}

describe('a signed URL', () => {
  it('opens until it expires', async () => {
    const { urls, open, statusOf } = await signedSite();
    const url = urls.sign('file', { name: 'a' }, HOUR);
    expect(url).toMatch(/^https:\/\/shop\.example\/files\/a\?expires=\d+&signature=1\.[\da-f]{64}$/);
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 3_500_000 });
    expect(await statusOf(url)).toBe(200);
    vi.setSystemTime(Date.now() + 101_000);
    expect(await open(url)).toMatchObject({ status: 403, body: expect.stringContaining('has expired') });
  });

  it('is a 403 after any change', async () => {
    const { urls, statusOf } = await signedSite();
    const url = urls.sign('file', { name: 'a' }, { ...HOUR, query: { note: ['x', 'y'] } });
    const changed = [
      url.replace('/a?', '/b?'),
      url.replace('note=x&note=y', 'note=y&note=x'),
      url.replace('note=x&', ''),
      url.replace('expires=', 'expires=9'),
      url.replace(/&expires=\d+/, ''),
      url.replace('signature=1', 'signature=2'),
      url.replace(/&signature=.*/, ''),
      url.replace(/.$/, '%C3%A9'),
      url.slice(0, -1),
      `${url}&admin=1`,
      `${url}&expires=99999999999`,
      `${url}&${url.split('&').at(-1)}`,
    ];
    expect(await statusOf(url)).toBe(200);
    expect(await Promise.all(changed.map(statusOf))).toEqual(changed.map(() => 403));
  });

  it('carries any text, also after a mail program has rewritten the query', async () => {
    const { urls, open } = await signedSite();
    const text = fc.string({ unit: fc.constantFrom(...`a%+ &=?#/\\'"~.;,é`.split(''), '🔔'), minLength: 1 });
    const property = fc.asyncProperty(text, text, async (part, note) => {
      const name = `x${part}`;
      const url = new URL(urls.sign('file', { name }, { ...HOUR, query: { note } }));
      expect((await open(url.href)).json()).toEqual({ name, note });
      url.searchParams.sort();
      expect((await open(url.href.replace('/x', '/%78'))).json()).toEqual({ name, note });
    });
    await fc.assert(property);
  });

  it('survives a rotation of secrets, until its secret is dropped', async () => {
    const url = (await signedSite()).urls.sign('file', { name: 'a' }, HOUR);
    const [rotated, dropped] = [await signedSite({ secrets: `new,${SECRET}` }), await signedSite({ secrets: 'new' })];
    expect([await rotated.statusOf(url), await dropped.statusOf(url)]).toEqual([200, 403]);
    expect(await dropped.statusOf(rotated.urls.sign('file', { name: 'a' }, HOUR))).toBe(200);
  });

  it('stops working when the text that it is bound to changes or is gone', async () => {
    const { urls, state, statusOf } = await signedSite();
    const bound = urls.sign('file', { name: 'a' }, { ...HOUR, boundTo: 'old-hash' });
    const free = urls.sign('file', { name: 'a' }, HOUR);
    const statuses = [];
    for (state.verifyOptions of [{ boundTo: 'old-hash' }, { boundTo: 'new-hash' }, { boundTo: undefined }, {}])
      statuses.push([await statusOf(bound), await statusOf(free)].join());
    expect(statuses).toEqual(['200,403', '403,403', '403,403', '403,200']);
  });

  it('belongs to the host of a hostname route', async () => {
    const { urls, statusOf } = await signedSite();
    const own = urls.sign('tenant/file', { tenant: 'one', name: 'a' }, HOUR);
    const general = urls.sign('file', { name: 'a' }, HOUR);
    expect(await statusOf(own)).toBe(200);
    expect(await statusOf(own.replace('one.', 'two.'))).toBe(403);
    expect(await statusOf(general.replace('shop.example', 'one.example.org'))).toBe(403);
    expect(await statusOf(general.replace('shop.example', 'internal:3000'))).toBe(200);
  });

  it("has the base URL's prefix, and opens behind a proxy that removes it", async () => {
    const { urls, statusOf } = await signedSite({ http: { baseUrl: 'https://example.com:8443/shop' } });
    const url = urls.sign('file', { name: 'a' }, HOUR);
    expect(url).toContain('https://example.com:8443/shop/files/a?');
    expect(await statusOf(url.replace('/shop/', '/'))).toBe(200);
  });

  it('never takes its origin from the Host header', async () => {
    const linkFrom = async () => (await signedSite({ http: { baseUrl: null } })).open('http://other.example/link');
    vi.stubEnv('APP_URL', 'https://app.example');
    expect((await linkFrom()).body).toContain('https://app.example/files/a?');
    vi.stubEnv('APP_URL', '');
    expect((await linkFrom()).body).toContain('http://localhost/files/a?');
    vi.stubEnv('NODE_ENV', 'production');
    expect((await linkFrom()).errors[0].message).toContain('Set http.baseUrl or APP_URL');
  });

  it('has its signature masked in the log', async () => {
    let log = '';
    const { app, urls, open } = await signedSite(
      {},
      { logger: { level: 'trace', stream: { write: (l) => (log += l) } } },
    );
    const url = urls.sign('file', { name: 'a' }, HOUR);
    await open(url);
    app.application.services.get(Logger).info('Sent', { url });
    expect(log).toContain('expires=');
    expect(log).not.toContain(url.slice(-64));
  });

  it.each([
    [(urls) => urls.sign('file', { name: 'a' }), 'needs an object of options'],
    [(urls) => urls.sign('file', { name: 'a' }, {}), 'positive number'],
    [(urls) => urls.sign('file', { name: 'a' }, { expiresInMs: '5' }), 'positive number'],
    [(urls) => urls.sign('file', { name: 'a' }, { expiresInMs: Infinity }), 'positive number'],
    [(urls) => urls.sign('file', { name: 'a' }, { expiresIn: 5 }), 'has no option "expiresIn"'],
    [(urls) => urls.sign('file', { name: 'a' }, { ...HOUR, boundTo: undefined }), 'a string as "boundTo"'],
    [(urls) => urls.sign('file', { name: 'a' }, { ...HOUR, query: { expires: 1 } }), 'its own field "expires"'],
    [(urls) => urls.sign('file', { name: 'a', userId: 7 }, HOUR), 'has no parameter "userId"'],
    [(urls) => urls.sign('fiel', {}, HOUR), 'Did you mean "file"'],
    [(urls) => urls.verify('https://shop.example/files/a'), 'needs the request'],
  ])('refuses %s', async (call, message) => {
    const { urls } = await signedSite();
    expect(() => call(urls)).toThrow(message);
  });
});
