import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { AbstractActionController, AbstractController, AbstractRestfulController } from 'belfry';
import { AccessPolicy, resource } from 'belfry/auth';
import { describe, expect, it } from 'vitest';
import { dashed } from '../../../src/conventions/index.ts';
import { AdminController, ADMINS, authSite, EDITORS, EVERYBODY, NOBODY, PageController, to, USERS } from './site.ts';

class ArticleController extends AbstractActionController {
  getResourceId() {
    return 'articles';
  }
  indexAction() {
    return 'articles';
  }
  @resource('public')
  readAction() {
    return 'article';
  }
  @resource('admin')
  exportHTMLPageAction() {
    return 'secret';
  }
  @resource('vault')
  burnAction() {
    return 'secret';
  }
}

const at = (controller) => ({ it: to('/it[/:action]', controller) });

describe('a resource', () => {
  it('comes from getResourceId, or from the action in its place, and roles inherit', async () => {
    const { statuses, as } = await authSite(at(ArticleController));
    expect(await statuses('/it')).toEqual(EDITORS);
    expect(await statuses('/it/read')).toEqual(EVERYBODY);
    expect(await statuses('/it/export-html-page')).toEqual(ADMINS);
    expect(await statuses('/it/burn')).toEqual(NOBODY);
    expect((await (await as('owner')).get('/it')).status).toBe(200);
  });

  it('comes from the configuration, under every name of the controller', async () => {
    const rules = [
      { controller: 'page', resource: 'members' },
      { controller: PageController, actions: ['list-all'], resource: 'admin' },
    ];
    const { statuses } = await authSite(
      { ...at(PageController), any: to('/any/:controller/:action', undefined) },
      { controllers: { page: PageController, alias: PageController }, auth: { rules } },
    );
    for (const base of ['/it', '/any/page', '/any/alias']) {
      expect([await statuses(`${base}/index`), await statuses(`${base}/list-all`)]).toEqual([USERS, ADMINS]);
    }
  });

  it('covers subclasses, overrides included, and adds to what they name themselves', async () => {
    class Child extends ArticleController {
      override getResourceId() {
        return 'public';
      }
      override exportHTMLPageAction() {
        return 'secret';
      }
    }
    const { statuses } = await authSite(at(Child), {
      auth: { rules: [{ controller: ArticleController, resource: 'members' }] },
    });
    expect([await statuses('/it'), await statuses('/it/export-html-page')]).toEqual([USERS, ADMINS]);
  });

  it("covers a controller that is provided in another's place", async () => {
    const providers = [{ token: AdminController, useClass: PageController }];
    const { statuses } = await authSite(at(AdminController), { serviceManager: { providers } });
    expect(await statuses('/it')).toEqual(ADMINS);
  });

  it('covers a controller that a factory makes under a name', async () => {
    const { statuses } = await authSite(at('made'), {
      controllers: { made: 'made.controller' },
      serviceManager: { providers: [{ token: 'made.controller', useFactory: () => new PageController() }] },
      auth: { rules: [{ controller: 'made', resource: 'admin' }] },
    });
    expect(await statuses('/it')).toEqual(ADMINS);
  });

  it('may depend on the request, and an unknown one is refused', async () => {
    class Dynamic extends AbstractController {
      getResourceId() {
        return this.params.action;
      }
      onDispatch() {
        return 'ran';
      }
    }
    const { statuses } = await authSite(at(Dynamic));
    expect([await statuses('/it/admin'), await statuses('/it/constructor')]).toEqual([ADMINS, [500, 500, 500, 500]]);
  });
});

describe('the guard', () => {
  it.each(['listAll', 'toPDF', 'page2Html', 'aBC', 'List', 'old_style', 'größeÄndern', '$raw'])(
    'knows %sAction by the spelling that the controller gives it',
    async (name) => {
      class Odd extends PageController {}
      Odd.prototype[`${name}Action`] = () => 'secret';
      resource('admin')(Odd.prototype, `${name}Action`, {});
      const { statuses } = await authSite(at(Odd));
      expect(await statuses(`/it/${encodeURIComponent(dashed(name))}`)).toEqual(ADMINS);
    },
  );

  it('judges the target of a forward, and the refusal ends the caller', async () => {
    let finished = 0;
    class Front extends AbstractActionController {
      async indexAction() {
        const result = await this.forward(ArticleController, { action: 'export-html-page' });
        finished++;
        return result;
      }
      defaultAction() {
        return this.forward(AdminController, {});
      }
    }
    const { statuses } = await authSite(at(Front));
    expect([await statuses('/it'), finished, await statuses('/it/default')]).toEqual([ADMINS, 1, ADMINS]);
  });

  it.each([2000, 1, 0])('judges the action that a listener at %i has chosen instead', async (priority) => {
    const listener = (e) => void (e.routeMatch.params.action = 'export-html-page');
    const { statuses } = await authSite(at(ArticleController), {
      listeners: [{ target: ArticleController, event: 'dispatch', priority, listener }],
    });
    expect(await statuses('/it/read')).toEqual(ADMINS);
  });

  it('runs before a listener that would answer from a cache', async () => {
    const listener = (e) => void (e.result = 'cached secret');
    const listeners = [{ target: AdminController, event: 'dispatch', priority: 100, listener }];
    expect(await (await authSite(at(AdminController), { listeners })).statuses('/it')).toEqual(ADMINS);
  });

  it('is passed by no spelling of a URL', async () => {
    let runs = 0;
    class Guarded extends PageController {
      @resource('admin')
      override listAllAction() {
        return `secret ${++runs}`;
      }
    }
    const { app } = await authSite(
      { any: to('/:controller/:action[/]', undefined) },
      { controllers: { admin: Guarded } },
    );
    const { port } = new URL(await app.application.listen({ port: 0, host: '127.0.0.1' }));
    const statusOf = async (method, target) => {
      const socket = connect(Number(port), '127.0.0.1');
      socket.write(`${method} ${target} HTTP/1.1\r\nHost: localhost\r\nConnection: close\r\n\r\n`);
      return Number((await text(socket)).split(' ')[1]);
    };
    const starts = [
      '/admin',
      '/ADMIN',
      '//admin',
      '/%61dmin',
      '/./admin',
      '/x/../admin',
      '/x/%2e%2e/admin',
      'http://localhost/admin',
    ];
    const ends = [
      '/list-all',
      '/list-all/',
      '//list-all',
      '/List-All',
      '/listAll',
      '/list_all',
      '/list%2dall',
      '%2flist-all',
    ];
    const odd = [
      '/list-all/.',
      '/index/../list-all',
      '/list-all;x',
      '/list-all%00',
      '/list-all%20',
      '/list-all?action=index',
    ];
    const seen = new Set();
    for (const method of ['GET', 'HEAD']) {
      for (const start of starts) for (const end of [...ends, ...odd]) seen.add(await statusOf(method, start + end));
    }
    expect(runs).toBe(0);
    expect([...seen].filter((status) => status !== 400).sort((a, b) => a - b)).toEqual([302, 404]);
    expect(await statusOf('GET', '/admin/index')).toBe(200);
  });
});

describe('a restful controller', () => {
  const HANDLERS = [
    'getList',
    'get',
    'create',
    'update',
    'patch',
    'delete',
    'replaceList',
    'patchList',
    'deleteList',
    'options',
  ];
  const REQUESTS = ['GET', 'HEAD', 'POST', 'PUT', 'PATCH', 'DELETE', 'OPTIONS'].flatMap((method) => [
    [method, '/api'],
    [method, '/api/7'],
  ]);

  it.each(HANDLERS)('refuses exactly the requests that would run %s', async (guarded) => {
    let ran;
    class Api extends AbstractRestfulController {}
    for (const name of HANDLERS) Api.prototype[name] = () => ({ ran: (ran = name) });
    const rules = [{ controller: Api, actions: [guarded], resource: 'admin' }];
    const { as } = await authSite({ api: to('/api[/:id]', Api) }, { auth: { rules } });
    const [admin, user, visitor] = await Promise.all(['admin', 'user', 'visitor'].map(as));
    for (const [method, url] of REQUESTS) {
      ran = undefined;
      await admin.request(method, url);
      const expected = ran === guarded ? [403, 401] : [200, 200];
      const got = [(await user.request(method, url)).status, (await visitor.request(method, url)).status];
      expect(got, `${method} ${url}`).toEqual(expected);
    }
  });

  it('judges its own head handler as the GET, and an action as an action', async () => {
    class Api extends AbstractRestfulController {
      @resource('admin')
      override get() {
        return {};
      }
      head() {}
      @resource('members')
      getAction() {
        return 'action';
      }
    }
    const { statuses } = await authSite({ api: to('/api/:id[/:action]', Api) });
    expect([await statuses('/api/7', 'HEAD'), await statuses('/api/7/get')]).toEqual([[401, 403, 403, 200], USERS]);
  });
});

describe('an AccessPolicy', () => {
  const withPolicy = (allows) =>
    authSite(at(ArticleController), { serviceManager: { providers: [{ token: AccessPolicy, useValue: { allows } }] } });

  it('decides in the place of the roles, but not about public', async () => {
    const { statuses } = await withPolicy(async ({ user, resource: name, allowedByRoles, event }) =>
      name === 'vault' ? event.request.query.owner === user?.id : allowedByRoles && user.id !== 'admin',
    );
    expect(await statuses('/it/burn?owner=user')).toEqual([302, 200, 403, 403]);
    expect([await statuses('/it'), await statuses('/it/read')]).toEqual([[302, 403, 200, 403], EVERYBODY]);
  });

  it.each([undefined, 'yes', 1])('refuses by giving %s', async (answer) => {
    expect(await (await withPolicy(() => answer)).statuses('/it')).toEqual(NOBODY);
  });
});
