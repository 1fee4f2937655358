import { AbstractActionController, AbstractRestfulController, Inspector, route } from 'belfry';
import { UserProvider } from 'belfry/auth';
import { createTestApp } from 'belfry/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';

class TicketController extends AbstractActionController {
  indexAction() {
    return 'index';
  }
  showAction() {
    return `show ${this.params.id}`;
  }
  listAllAction = () => 'all';
}

class TicketApiController extends AbstractRestfulController {
  getList() {
    return [];
  }
  get(id) {
    return { id };
  }
}

async function boot(routes, { yaml, config, modules = [] } = {}) {
  const controllers = { ticket: TicketController, api: TicketApiController };
  const app = await createTestApp({
    root: tempFolder(yaml ? { 'routes.yaml': `router:\n  routes:\n    ${yaml}\n` } : {}),
    logger: false,
    strict: true,
    modules: [...modules, { name: 'tickets', getConfig: () => ({ router: { routes }, controllers }) }],
    configGlobPaths: yaml ? ['routes.yaml'] : [],
    config,
  });
  onTestFinished(() => app.close());
  return app;
}

const tickets = route.resource('/tickets', TicketController, { only: ['index', 'show'] });

describe('short routes in an application', () => {
  it('serves their methods, and answers others with a 405', async () => {
    const app = await boot({ tickets, api: route.rest('/api', TicketApiController) });
    expect((await app.get('/tickets/7')).body).toBe('show 7');
    expect((await app.request('HEAD', '/tickets')).status).toBe(200);
    expect(await app.post('/tickets/7')).toMatchObject({ status: 405, headers: { allow: 'GET, HEAD, OPTIONS' } });
    expect((await app.get('/api/7')).body).toBe('{"id":"7"}');
    expect((await app.post('/api')).status).toBe(405);
  });

  it('reads the one-line form from YAML, with an action that is a field', async () => {
    const app = await boot(
      { tickets },
      { yaml: "all: { route: 'GET /tickets/all', controller: ticket, action: list-all }" },
    );
    expect((await app.get('/tickets/all')).body).toBe('all');
  });

  it.each([
    ['one line over route', { a: route.get('/a', 'ticket', 'index') }, { action: 'list-all' }],
    [
      'options over one line',
      { a: { route: 'GET /a', controller: 'ticket' } },
      { options: { defaults: { action: 'list-all' } } },
    ],
    ['route over one line', { a: { route: 'POST /b', controller: 'api' } }, route.get('/a', 'ticket', 'list-all')],
    ['long over route', { a: route.post('/b', 'ticket', 'list-all') }, { type: 'literal', options: { route: '/a' } }],
    [
      'one line over long',
      { a: { type: 'literal', options: { route: '/b' } } },
      { route: 'GET /a', controller: 'ticket', action: 'list-all' },
    ],
  ])('lets later configuration override a route: %s', async (_title, routes, a) => {
    const app = await boot(routes, { config: { router: { routes: { a } } } });
    expect((await app.get('/a')).body).toBe('all');
  });

  it.each([
    [
      "a: { route: 'GET /a', controller: ticket, action: shwo }",
      /"a" in .*routes.yaml .*"shwo".*\nDid you mean "show"/,
    ],
    [
      "a/b: { route: 'GET /a', controller: ticket, action: listAll }",
      /"a\/b" in .*routes.yaml.*\nDid you mean "list-all"/,
    ],
    ["a: { route: 'GET /a', controller: tiket }", /routes.yaml.*\nDid you mean "ticket"/],
    ["a: { route: 'GET /a' }", /routes.yaml has no controller/],
    ["a: { route: 'GTE /a' }", /routes.yaml.*"GTE"/],
  ])('fails the boot for %s', async (yaml, message) => {
    await expect(boot({}, { yaml })).rejects.toThrow(message);
  });

  it('works with access rules, and with "name/*" for a group', async () => {
    const app = await boot(
      { open: route.get('/open', TicketController, 'index'), admin: route.group('/admin', { tickets }) },
      {
        modules: ['belfry/auth', 'belfry/security'],
        config: {
          serviceManager: { providers: [{ token: UserProvider, useValue: {} }] },
          auth: { resources: { read: 'user' }, rules: [{ controller: 'ticket', actions: ['show'], resource: 'read' }] },
          security: { cors: { origins: ['https://a.test'], routes: ['admin/*'] } },
        },
      },
    );
    const allowedOrigin = async (url) =>
      (await app.get(url, { headers: { origin: 'https://a.test' } })).headers['access-control-allow-origin'];
    expect([await allowedOrigin('/admin/tickets'), await allowedOrigin('/open')]).toEqual([
      'https://a.test',
      undefined,
    ]);
    expect((await app.get('/admin/tickets/7')).status).toBe(401);
    expect(await app.application.services.get(Inspector).routes()).toContainEqual(
      expect.objectContaining({
        name: 'admin/tickets/show',
        methods: ['GET'],
        pattern: '/admin/tickets/:id',
        handler: 'TicketController.showAction',
        requires: ['read (user)'],
        source: expect.stringContaining('tickets'),
      }),
    );
  });
});
