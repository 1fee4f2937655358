import { AbstractActionController, EventManager, guard, HttpError, SharedEventManager } from 'belfry';
import { AuthModule, UserProvider } from 'belfry/auth';
import { DevtoolsModule } from 'belfry/devtools';
import { SecurityModule } from 'belfry/security';
import Fastify from 'fastify';
import { describe, expect, it, onTestFinished } from 'vitest';
import { json } from '../../cli/inspect/run-command.ts';
import { bootShop, route } from '../../mvc/inspection/sample-app.ts';

const bootDev = (options) => bootShop({ modules: [DevtoolsModule], env: 'development', ...options });
const links = async (app) => (await app.inject('/_belfry')).body.match(/\/_belfry\/requests\/\w+/g) ?? [];
const textOf = (page) => page.replaceAll(/<[^>]*>/g, ' ').replaceAll(/\s+/g, ' ');
const rowsOf = (page) =>
  [...page.matchAll(/class="row listener \w+ (\w+)"\s+data-listener="([^"]*)"/g)].map(([, state, name]) => ({
    state,
    name,
  }));

async function pageOf(app, request) {
  await app.inject(request);
  return (await app.inject((await links(app))[0])).body;
}

describe('the order that explain prints', () => {
  const foretold = (events) =>
    events.flatMap(({ listeners }) =>
      listeners
        .filter(({ enabled }) => enabled)
        .flatMap(({ name, runs, events: inner }) => [[name, runs], ...foretold(inner)]),
    );

  it.each([
    ['GET', '/products'],
    ['HEAD', '/search'],
    ['POST', '/search'],
    ['GET', '/orders'],
    ['POST', '/orders'],
    ['DELETE', '/orders/1'],
    ['OPTIONS', '/orders'],
    ['GET', '/do/nothing'],
    ['GET', '/nowhere'],
    ['GET', '/robots.txt'],
    ['GET', '/health/ready'],
  ])('is the order that devtools records for %s %s', async (method, url) => {
    const app = await bootDev();
    const recorded = rowsOf(await pageOf(app, { method, url })).map(({ name, state }) => [name, state !== 'skipped']);
    expect(recorded.length).toBeGreaterThan(5);
    expect(foretold((await json(app, 'explain', method, url)).events)).toEqual(recorded);
  });
});

describe("a request's timeline", () => {
  it.each([
    ['returns false', () => false, 'refused'],
    ['sets a status', (e) => void (e.response.status = 401), 'refused'],
    ['redirects', async (e) => void e.redirectToUrl('/login'), 'answered'],
    ['stops the event', (e) => e.stopPropagation(), 'stopped'],
    ['does not return true', guard(() => undefined), 'refused'],
    ['rejects', () => Promise.reject(new HttpError(403)), 'threw'],
  ])('shows a guard that %s, and whom that skipped', async (_, listener, state) => {
    const app = await bootDev({
      listeners: [{ target: 'shop', event: 'dispatch', name: 'gate', priority: 30, listener }],
    });
    const page = await pageOf(app, '/products');
    expect(rowsOf(page)).toEqual(
      expect.arrayContaining([
        { name: 'acl', state: 'ran' },
        { name: 'gate', state },
        { name: 'belfry.action', state: 'skipped' },
      ]),
    );
    expect(textOf(page)).toContain(`Settled by gate ${state}`);
  });

  it('keeps overlapping requests apart', async () => {
    const app = await bootDev();
    await Promise.all(['/products/1', '/products', '/products/2', '/products'].map((url) => app.inject(url)));
    for (const link of await links(app)) {
      const { body } = await app.inject(link);
      const lookups = rowsOf(body).filter(({ name }) => name === 'cacheLookup');
      expect(lookups).toHaveLength(/GET \/products\/\d/.test(body) ? 1 : 0);
    }
  });

  it('masks cookies, passwords and tokens', async () => {
    const login = (e) => e.response.setHeader('set-cookie', 'sid=hunter2');
    const app = await bootDev({ listeners: [{ event: 'route', listener: login }] });
    const page = await pageOf(app, {
      method: 'POST',
      url: '/reset/hunter2?pass%77ord=hunter2&page=2',
      headers: { cookie: 'sid=hunter2', authorization: 'Bearer hunter2', referer: 'http://localhost/?token=hunter2' },
      payload: { user: { name: 'ada', password: 'hunter2' } },
    });
    const failure = await pageOf(app, '/do/fail');
    expect(textOf(page)).toMatch(/POST \/reset\/\*\*\*\?password=\*\*\*.*page=2.*ada.*set-cookie \*\*\*/);
    expect(failure).toContain('No route to postgres://shop:***@db');
    expect(page + failure + (await app.inject('/_belfry')).body).not.toContain('hunter2');
  });

  it('is bounded, as the history is', async () => {
    class Busy extends AbstractActionController {
      indexAction() {
        for (let count = 0; count < 2000; count++) this.events.triggerSync('tick');
        return 'done';
      }
    }
    const app = await bootDev({ config: { router: { routes: { busy: route('/busy', Busy) } } } });
    expect(textOf(await pageOf(app, '/busy'))).toMatch(/belfry.send.* 1\d{3} more events/);
    const [oldest] = await links(app);
    for (let count = 0; count < 110; count++) await app.inject('/health/live');
    expect(await links(app)).toHaveLength(100);
    expect((await app.inject(oldest)).statusCode).toBe(404);
  });
});

describe('who gets devtools', () => {
  it.each(['production', 'test', ''])('nobody, where NODE_ENV is "%s"', async (env) => {
    const app = await bootDev({ env, files: { 'view/shop/product/index.eta': '<%~ eventReference() %>' } });
    expect((await app.inject('/_belfry')).statusCode).toBe(404);
    expect((await app.inject('/products')).body).toBe('<main></main>');
    expect(app.events.listeners('route').map(({ name }) => name)).not.toContain('belfry.devtools');
    expect(app.services.get(SharedEventManager).observers).toEqual([]);
  });

  it.each([
    ['127.0.0.1', { host: 'localhost:3000' }, 200],
    ['::1', { host: '[::1]:3000' }, 200],
    ['::ffff:127.0.0.1', { host: 'shop.localhost' }, 200],
    ['127.0.0.1', { host: 'localhost.example.test' }, 404],
    ['127.0.0.1', { host: 'example.test', 'x-forwarded-host': 'localhost' }, 404],
    ['192.0.2.7', { host: 'localhost', 'x-forwarded-for': '127.0.0.1' }, 404],
  ])('an injected request from %s with %j gets %i', async (remoteAddress, headers, status) => {
    const app = await bootDev({ config: { http: { trustProxy: true } } });
    expect((await app.inject({ url: '/_belfry', remoteAddress, headers })).statusCode).toBe(status);
  });

  it('answers though a guard refuses everything, and keeps its own requests out of the history', async () => {
    const app = await bootDev({ listeners: [{ event: 'route', priority: 50_000, listener: () => false }] });
    for (const path of ['', '/', '/events', '/routes', '/style.css'])
      expect((await app.inject(`/_belfry${path}`)).statusCode).toBe(200);
    expect((await app.inject({ method: 'POST', url: '/_belfry' })).statusCode).toBe(405);
    expect(await links(app)).toEqual([]);
  });

  it('works beside deny-by-default and CSRF protection, and shows their work', async () => {
    const app = await bootDev({
      modules: [DevtoolsModule, SecurityModule, AuthModule],
      config: {
        auth: { denyByDefault: true },
        serviceManager: { providers: [{ token: UserProvider, useValue: { findById() {} } }] },
      },
    });
    expect(textOf(await pageOf(app, '/products'))).toContain('Settled by belfry.auth.guard');
    expect((await app.inject('/_belfry/routes')).body).toContain('denied');
    expect(await json(app, 'check')).toEqual({ findings: [] });
  });

  it('links under the prefix of a mounted application', async () => {
    const host = Fastify().register((await bootDev()).plugin, { prefix: '/shop' });
    onTestFinished(() => host.close());
    await host.inject('/shop/products');
    const urls = [...(await host.inject('/shop/_belfry')).body.matchAll(/href="([^"]*)"/g)].map(([, url]) => url);
    expect(urls).toContainEqual(expect.stringContaining('/shop/_belfry/requests/'));
    for (const url of urls) expect((await host.inject(url)).statusCode).toBe(200);
  });
});

describe('the view helper eventReference', () => {
  it('renders any event manager, with names as text', async () => {
    const events = new EventManager();
    events.attach('<b>saved', () => {}, { name: 'index<i>', priority: 7 });
    const app = await bootDev({
      config: { viewManager: { helpers: { given: () => events } } },
      files: { 'view/shop/product/index.eta': '<%~ eventReference(given()) %>' },
    });
    const { body } = await app.inject('/products');
    expect(textOf(body)).toMatch(/&#60;b&#62;saved .* 7 index&#60;i&#62; .*devtools.test.ts:\d+/);
    expect(body).not.toContain('belfry.route');
  });
});
