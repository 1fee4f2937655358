import { AbstractActionController, EventManager, HttpError, route as shortRoute } from 'belfry';
import { DevtoolsModule } from 'belfry/devtools';
import { SecurityModule } from 'belfry/security';
import { describe, expect, it } from 'vitest';
import { excerptAt } from '../../../src/addons/devtools/error-page/source-excerpt.ts';
import { bootShop, ProductController, route } from '../../mvc/inspection/sample-app.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { BROWSER, textOf } from './page-text.ts';

const bootDev = (options = {}) => bootShop({ modules: [DevtoolsModule], env: 'development', ...options });
const visit = (app, url, more = {}) => app.inject({ url, ...more, headers: { ...BROWSER, ...more.headers } });
const markedLines = (body) => [...body.matchAll(/<mark>(.*?)<\/mark>/g)].map(([, line]) => textOf(line).trim());
const isErrorPage = ({ body }) => body.includes('<h1 class="message">');

function bootWithAction(action, { config, ...options } = {}) {
  class TestController extends AbstractActionController {
    indexAction(e) {
      return action(e);
    }
  }
  return bootDev({ ...options, config: { router: { routes: { test: route('/test', TestController) } }, ...config } });
}

describe('the page of a failure', () => {
  it('has the message as text, the source line, and a link to the request', async () => {
    const app = await bootDev({ modules: [DevtoolsModule, SecurityModule] });
    const { statusCode, body, headers } = await visit(app, '/do/fail');
    expect(statusCode).toBe(500);
    expect(body).not.toContain('<script>');
    expect(textOf(body)).toMatch(/No route to .* <script>.*belfry.action on dispatch of ProductController/);
    expect(markedLines(body)).toEqual([expect.stringContaining("throw new Error('No route to")]);
    expect(headers['content-security-policy']).toContain("default-src 'none'");
    const [link] = /\/_belfry\/requests\/\w+/.exec(body);
    expect((await app.inject(link)).body).toContain('GET /do/fail');
  });

  it('has the hint and the causes', async () => {
    const app = await bootWithAction((e) => {
      try {
        return e.url('prodcut');
      } catch (cause) {
        throw new Error('No link', { cause });
      }
    });
    const { body } = await visit(app, '/test');
    expect(textOf(body)).toMatch(/No link Caused by BELFRY_ROUTE_NOT_FOUND: .*Did you mean "product"/);
    expect(markedLines(body)).toEqual([expect.stringContaining("e.url('prodcut')")]);
  });

  it('names the innermost listener', async () => {
    const events = new EventManager();
    events.attach('pay', () => Promise.reject(new Error('Declined')), { name: 'bank.charge' });
    const app = await bootWithAction(() => events.trigger('pay'));
    expect(textOf((await visit(app, '/test')).body)).toContain('Listener bank.charge on pay');
  });

  it.each(['route', 'dispatch', 'render', 'finish'])('shows a failed listener of %s', async (event) => {
    const listener = () => Promise.reject('only text');
    const app = await bootDev({ listeners: [{ event, name: 'shop.broken', listener }] });
    expect(textOf((await visit(app, '/products')).body)).toMatch(`only text Request GET /products`);
    expect(textOf((await visit(app, '/products')).body)).toContain(`Listener shop.broken on ${event}`);
  });

  it('names the listener that ran out of time', async () => {
    const listeners = [{ event: 'route', name: 'shop.slow', listener: () => new Promise(() => {}) }];
    const app = await bootDev({ listeners, config: { limits: { requestMs: 200 } } });
    expect(textOf((await visit(app, '/products')).body)).toMatch(/REQUEST_TIMEOUT.*Listener shop.slow on route/);
  });

  it('shows the line of a template', async () => {
    const app = await bootDev({ files: { 'view/shop/product/index.eta': 'a\r\n<b><%= it.no.name %></b>\r\nc' } });
    expect(markedLines((await visit(app, '/products')).body)).toEqual(['2 <b><%= it.no.name %></b>']);
  });

  it('shows a broken layout once, and after the failure that came first', async () => {
    const app = await bootDev({ files: { 'view/layout/layout.eta': '<%= it.no.name %>' } });
    const layout = '1 <%= it.no.name %>';
    expect(markedLines((await visit(app, '/products')).body)).toEqual([layout]);
    expect(markedLines((await visit(app, '/do/fail')).body)).toEqual([expect.stringContaining('No route'), layout]);
  });

  it('masks secrets', async () => {
    const response = await visit(await bootDev(), '/do/fail?token=hunter2', {
      headers: { cookie: 'sid=hunter2', authorization: 'Bearer hunter2' },
    });
    expect(textOf(response.body)).toContain('cookie ***');
    expect(response.body).not.toContain('hunter2');
  });

  it('does not show a file that only the message names', async () => {
    const root = tempFolder({ 'private.js': 'x'.repeat(20) });
    const app = await bootWithAction((e) => Promise.reject(new Error(`Unknown: ${e.request.query.q}`)));
    const response = await visit(app, `/test?q=${encodeURIComponent(`\n    at ${root}/private.js:1:1`)}`);
    expect(isErrorPage(response)).toBe(true);
    expect(response.body).not.toContain('x'.repeat(20));
  });

  it.each([
    ['a.ts', "const apiKey = process.env.KEY ?? 'hunter2';"],
    ['a.ts', "  secrets: [\n    'hunter2',\n  ],"],
    ['a.json', '{ "password": "hunter2" }'],
    ['a.yaml', 'password: hunter2'],
    ['a.yaml', 'secrets:\n- hunter2'],
    ['a.yaml', 'privateKey: |\n  hunter2'],
  ])('masks the source of %s: %j', (name, text) => {
    const root = tempFolder({ [name]: `${text}\ntitle: 'Shop'` });
    const source = excerptAt({ file: `${root}/${name}`, line: 1 }, root, String).lines.join('\n');
    expect(source).toMatch(/\*\*\*[^]*'Shop'/);
    expect(source).not.toContain('hunter2');
  });

  it('shows no source of local config', () => {
    const root = tempFolder({ 'db.local.yaml': 'login: hunter2' });
    expect(excerptAt({ file: `${root}/db.local.yaml`, line: 1 }, root, String)).toMatchObject({ lines: [] });
  });
});

describe('the page of a 404', () => {
  const digits = { route: '/items/:id', constraints: { id: '\\d+' }, defaults: { controller: ProductController } };
  const config = {
    controllers: { product: ProductController },
    router: {
      routes: {
        item: { type: 'segment', options: digits },
        edit: shortRoute.form('/tickets/:id/edit', ProductController, 'show'),
        open: { type: 'segment', options: { route: '/open/:controller' } },
      },
    },
  };

  it.each([
    ['/prodcuts', 'nearest routes /products products Is spelled differently.'],
    ['/Products', 'nearest routes /products products Differs in upper and lower case.'],
    ['/products/', 'nearest routes /products products Differs in the final slash.'],
    ['/order/7', 'nearest routes /orders[/:id] orders Is spelled differently.'],
    ['/items/x', 'nearest routes /items/:id item Has this form, but id must match \\d+.'],
    ['/items', 'nearest routes /items/:id item Has one segment more.'],
    ['/tickets/7/edti', '/tickets/:id/edit edit Is spelled differently.'],
    ['/something-else', 'There are no similar routes.'],
    ['/do/sohw', 'has no action "sohw". Request GET /do/sohw Route any The nearest actions show'],
    ['/open/prodcut', 'The nearest controllers product'],
  ])('for %s says what was near', async (url, text) => {
    const { statusCode, body } = await visit(await bootDev({ config }), url);
    expect(statusCode).toBe(404);
    expect(textOf(body)).toContain(text);
  });
});

describe("the application's own page stays", () => {
  it.each([
    ['in production', { env: 'production' }, {}],
    ['if the listener is off', { listeners: [{ name: 'belfry.dev.error-page', enabled: false, optional: true }] }, {}],
    ['for another machine', {}, { remoteAddress: '192.0.2.7' }],
    ['for another host name', {}, { headers: { host: 'example.test' } }],
    ['for a client that is no browser', {}, { headers: { accept: '*/*' } }],
    ['for XHR', {}, { headers: { 'x-requested-with': 'XMLHttpRequest' } }],
  ])('%s', async (_, options, request) => {
    const app = await bootDev(options);
    for (const url of ['/do/fail', '/nowhere']) expect((await visit(app, url, request)).body).toMatch(/^<main>/);
  });

  it('behind the link to it', async () => {
    const app = await bootDev();
    const [, query] = /href="(\?[^"]*)"/.exec((await visit(app, '/do/fail?a=1&a=2')).body);
    expect(textOf(query)).toBe('?a=1&a=2&_belfry=off');
    expect((await visit(app, `/do/fail${textOf(query)}`)).body).toMatch(/^<main>/);
  });

  it.each([403, 404])('for a %i that the action has chosen', async (status) => {
    const app = await bootWithAction(() => Promise.reject(new HttpError(status)));
    expect((await visit(app, '/test')).body).toMatch(/^<main>/);
  });

  it('if an error listener redirects', async () => {
    const app = await bootDev({ listeners: [{ event: 'dispatch.error', listener: (e) => e.redirectToUrl('/') }] });
    const response = await visit(app, '/do/fail');
    expect([response.statusCode, isErrorPage(response)]).toEqual([302, false]);
  });
});
