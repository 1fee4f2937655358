import { AbstractActionController, Application } from 'belfry';
import { AuthModule, resource, UserProvider } from 'belfry/auth';
import { SecurityModule } from 'belfry/security';
import { createTestApp } from 'belfry/testing';
import { describe, expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '../../support/temp-folder.ts';

class Page extends AbstractActionController {
  indexAction() {
    return 'page';
  }
}
class SubPage extends Page {}
class OtherPage extends AbstractActionController {}

const literal = (route, controller = Page, rest = {}) => ({
  type: 'literal',
  options: { route, defaults: { controller } },
  ...rest,
});
const home = (controller = Page) => ({ router: { routes: { home: literal('/', controller) } } });
const moduleOf = (name, config, members = {}) => ({ name, getConfig: () => config, ...members });
const users = moduleOf('users', {
  serviceManager: { providers: [{ token: UserProvider, useValue: { findById: async () => undefined } }] },
});

/** Boots with `yaml` as the only config file. `warnings` has the coded messages of the log. */
async function boot({ yaml = '', files = {}, ...options }) {
  const warnings = [];
  const write = (line) => line.includes('BELFRY_') && warnings.push(JSON.parse(line).msg);
  const app = await Application.init({
    root: tempFolder({ 'local.yaml': yaml, ...files }),
    configGlobPaths: ['local.yaml'],
    logger: { level: 'warn', stream: { write } },
    ...options,
  });
  onTestFinished(() => app.close());
  return { app, warnings, status: async (request = '/') => (await app.inject(request)).statusCode };
}

async function expectMistake(options, message) {
  expect((await boot(options)).warnings).toEqual([expect.stringMatching(message)]);
  await expect(boot({ ...options, strict: true })).rejects.toThrow(message);
}

const bootStrict = (options) => boot({ ...options, strict: true });

describe('a section or a decorator without its add-on', () => {
  it.each([
    [{ auth: { denyByDefault: true } }, /ADDON_NOT_LOADED.*auth.denyByDefault in module shop.*belfry\/auth/],
    [{ security: { rateLimits: {} } }, /ADDON_NOT_LOADED.*security.rateLimits in module shop.*belfry\/security/],
  ])('reports %j', (config, message) => expectMistake({ modules: [moduleOf('shop', config)] }, message));

  it("leaves a user's own section alone, and a null in it", async () => {
    const claimed = moduleOf('shop', { auth: { roles: ['a'] } }, { configShape: { auth: { roles: ['string'] } } });
    expect((await boot({ config: { auth: { issuer: 'me' } } })).warnings).toEqual([]);
    expect((await boot({ modules: [claimed] })).warnings).toEqual([]);
    expect((await boot({ modules: [claimed], config: { auth: null } })).warnings).toEqual([]);
  });

  class Marked extends Page {}
  resource('public')(Marked.prototype, 'indexAction', {});

  it('reports @resource, also an inherited one, unless a subclass of the add-on is loaded', async () => {
    await expectMistake({ config: home(class Heir extends Marked {}) }, /@resource in Heir/);
    class OwnAuth extends AuthModule {
      name = 'own-auth';
    }
    expect(await (await bootStrict({ modules: [users, OwnAuth], config: home(Marked) })).status()).toBe(200);
  });

  it('fails each forward to such a controller under strict', async () => {
    class Front extends AbstractActionController {
      indexAction() {
        return this.forward(Marked);
      }
    }
    const { status } = await bootStrict({ config: home(Front) });
    expect([await status(), await status()]).toEqual([500, 500]);
  });
});

describe('null and empty YAML keys', () => {
  const shop = moduleOf('shop', {
    ...home(),
    listeners: [{ target: Page, event: 'dispatch', listener: () => false }],
    auth: {
      denyByDefault: true,
      loginRoute: 'home',
      roles: { editor: [], admin: 'editor' },
      resources: { pages: 'admin' },
      rules: [{ controller: OtherPage, resource: 'pages' }],
    },
    security: {
      cors: { origins: ['https://a.example'], routes: ['home'] },
      rateLimits: { all: { max: 9, windowMs: 1000 } },
    },
  });
  const modules = [users, shop, AuthModule, SecurityModule];

  it.each([
    ['listeners: null', 'listeners'],
    ['listeners: ~', 'listeners'],
    ['x: &none null\nlisteners: *none', 'listeners'],
    ['auth: null', 'auth'],
    ['auth: { rules: null }', 'auth.rules'],
    ['auth: { denyByDefault: null }', 'auth.denyByDefault'],
    ['security: null', 'security'],
    ['security: { rateLimits: null }', 'security.rateLimits'],
    ['security: { cors: { routes: null } }', 'security.cors.routes'],
  ])('reports %j', (yaml, key) =>
    expectMistake({ modules, yaml }, new RegExp(`WIPES_CONFIG: ${key} in local.yaml.*module shop`)),
  );

  it.each([
    'auth: { loginRoute: null }',
    'security: { cors: null, rateLimits: { all: null } }',
    'security: { csrf: null }',
  ])('accepts %j', async (yaml) => expect((await boot({ modules, yaml })).warnings).toEqual([]));

  it('accepts a null that removes nothing', async () => {
    const empty = moduleOf('shop', { listeners: [] });
    expect((await boot({ modules: [empty], config: { listeners: null } })).warnings).toEqual([]);
  });

  it.each([
    'listeners:\n# - x\nrouter:\nauth:\nsecurity:',
    'listeners:\n  - # nothing\nauth:\n  rules:\n    -',
    'auth:\n  rules:\n  denyByDefault:\n  loginRoute:\n  roles:\n    admin:\n  resources:\n    pages:',
    'security:\n  cors:\n  rateLimits:\n    all:',
    'auth: { rules, denyByDefault: }',
    'x: &none\nlisteners: *none',
    'x: &base\n  rules:\nauth: *base',
    'x: &base\n  listeners:\n<<: *base',
  ])('takes %j as not set', async (yaml) => {
    const [{ config }, { config: expected }] = [
      (await bootStrict({ modules, yaml })).app,
      (await boot({ modules })).app,
    ];
    for (const key of ['auth', 'security', 'router']) expect(config[key]).toEqual(expected[key]);
    expect(config.listeners).toHaveLength(expected.listeners.length);
  });

  it('still declares a role with no value, and removes elsewhere', async () => {
    const yaml = 'auth:\n  roles:\n    clerk:\n  resources:\n    desk: clerk\nrouter:\n  routes:\n    extra:';
    const { app } = await bootStrict({ modules, yaml });
    expect(app.config.auth.roles.clerk).toEqual([]);
    expect(app.config.router.routes.extra).toBeNull();
  });

  it('sees a null among the layers that createTestApp merges', async () => {
    const listeners = [{ event: 'route', listener: () => {} }];
    await expect(
      createTestApp({ strict: true, config: { listeners } }, { config: { listeners: null } }),
    ).rejects.toThrow(/listeners in createTestApp's replacements is null/);
    await expect(
      createTestApp({ strict: true, modules, config: { listeners: null } }, { config: { listeners } }),
    ).rejects.toThrow(/listeners in the application's options is null/);
  });
});

describe('routes and controller keys', () => {
  const post = { type: 'method', options: { verb: 'POST' } };
  const under = (childRoutes) => ({
    config: { router: { routes: { purge: literal('/purge', Page, { mayTerminate: true, childRoutes }) } } },
  });

  it.each([[{ post }], [{ secure: { type: 'scheme', options: { scheme: 'https' }, childRoutes: { post } } }]])(
    'reports a method route that mayTerminate hides',
    (children) => expectMistake(under(children), /DEAD_METHOD_ROUTE: The route "purge".*post"/),
  );

  it('accepts method routes with a longer path', async () => {
    const children = {
      a: literal('/a', Page, { childRoutes: { post } }),
      b: { ...post, childRoutes: { c: literal('/c') } },
    };
    expect((await boot(under(children))).warnings).toEqual([]);
  });

  const mapping = (name, page) => moduleOf(name, { controllers: { page } });

  it('reports two classes under one key, also behind the name of a service', async () => {
    const message = /"page".*Page in module a, but OtherPage in module b/;
    await expectMistake({ modules: [mapping('a', Page), mapping('b', OtherPage)] }, message);
    const config = { serviceManager: { providers: [{ token: 'other', useClass: OtherPage }] } };
    await expectMistake({ modules: [mapping('a', Page), mapping('b', 'other')], config }, message);
  });

  it("accepts the same class, a subclass, and the application's own choice", async () => {
    const modules = [mapping('a', Page), mapping('b', Page), mapping('c', SubPage)];
    expect((await boot({ modules })).warnings).toEqual([]);
    expect((await boot({ modules, config: { controllers: { page: OtherPage } } })).warnings).toEqual([]);
  });
});

describe('security rules', () => {
  const childRoutes = { orders: literal('/orders', SubPage), users: literal('/users') };
  const routes = {
    api: literal('/api', Page, { mayTerminate: true, childRoutes }),
    apiary: literal('/apiary'),
    admin: literal('/admin', Page, { childRoutes: { users: literal('/users') } }),
  };
  const secured = (security) => ({ modules: [SecurityModule], config: { router: { routes }, security } });
  const limit = (names) => ({ rateLimits: { calls: { max: 1, windowMs: 60_000, routes: names } } });
  const cors = (names) => ({ cors: { origins: ['*'], routes: names } });
  const csrf = (names) => ({ csrf: { exempt: { routes: names } } });

  describe.each([
    ['a rate limit', limit, ({ headers, statusCode }) => statusCode === 429 && 'retry-after' in headers],
    ['CORS', cors, ({ headers }) => 'access-control-allow-origin' in headers],
    ['a CSRF exemption', csrf, ({ statusCode }) => statusCode === 200],
  ])('in %s', (_, rule, applies) => {
    it('reports a parent', () => expectMistake(secured(rule(['api'])), /COVERS_LESS.*"api".*\n.*"api\/\*"/));

    it('accepts a parent with chosen children', async () => {
      expect((await boot(secured(rule(['api', 'api/orders'])))).warnings).toEqual([]);
    });

    it('covers a subtree and no more', async () => {
      const { app } = await bootStrict(secured(rule(['api/*', 'admin/*'])));
      const covered = [];
      for (const url of ['/api', '/api', '/api/orders', '/admin/users', '/apiary'])
        covered.push(applies(await app.inject({ method: 'POST', url, headers: { origin: 'https://a.example' } })));
      expect(covered.slice(1)).toEqual([true, true, true, false]);
    });

    it('refuses a name that covers nothing', async () => {
      await expect(boot(secured(rule(['admin'])))).rejects.toThrow('Write "admin/*"');
      await expect(boot(secured(rule(['apj/*'])))).rejects.toThrow('Did you mean "api"?');
    });
  });

  it('reports an exempt base class, unless its subclasses are exempt too', async () => {
    const exempting = (exempt) => secured({ csrf: { exempt } });
    await expectMistake(exempting({ controllers: [Page] }), /base class Page, which does not exempt SubPage/);
    expect((await boot(exempting({ controllers: [Page, SubPage] }))).warnings).toEqual([]);
    expect((await boot(exempting({ controllers: [Page], routes: ['api/orders'] }))).warnings).toEqual([]);
  });
});

describe('forms of Laminas', () => {
  it.each(['getServiceConfig', 'getViewHelperConfig', 'getModuleDependencies', 'getAutoloaderConfig'])(
    "reports a module's %s()",
    (name) =>
      expectMistake({ modules: [moduleOf('shop', {}, { [name]: () => ({}) })] }, new RegExp(`module shop has ${name}`)),
  );

  it('accepts a method that the module calls itself', async () => {
    class Shop {
      name = 'shop';
      #providers = [{ token: 'currency', useValue: 'EUR' }];
      getServiceConfig() {
        return { providers: this.#providers };
      }
      getConfig() {
        return { serviceManager: this.getServiceConfig() };
      }
    }
    const files = {
      'modules/plain/module.mjs':
        'export const getServiceConfig = () => ({});\nexport const getConfig = () => ({ serviceManager: getServiceConfig() });',
    };
    expect((await bootStrict({ modules: [Shop, 'plain'], files })).app.services.get('currency')).toBe('EUR');
  });

  it('reports the section of a plugin manager, but not a section of the same name', async () => {
    await expectMistake(
      { config: { view_helpers: { invokables: {} } } },
      /view_helpers.invokables.*\n.*viewManager.helpers/,
    );
    expect((await boot({ config: { filters: { size: 3 } } })).warnings).toEqual([]);
  });

  it.each([
    [{ serviceManager: { invokables: {} } }, 'serviceManager.providers'],
    [{ serviceManager: { abstract_factories: [] } }, 'Did you mean "abstractFactories"?'],
    [{ controllers: { factories: {} } }, '{ name: Class }'],
    [{ viewManager: { template_map: {} } }, 'templatePathStack'],
    [{ view_manager: {} }, 'Did you mean "viewManager"?'],
    [{ router: { routes: { a: literal('/', Page, { may_terminate: true }) } } }, 'Did you mean "mayTerminate"?'],
  ])('says what to write for %j', (config, hint) => expect(boot({ config })).rejects.toThrow(hint));

  const ported = (name, callsIt) => {
    class Ported extends Page {
      constructor() {
        super();
        if (callsIt) this[name]();
      }
      [name]() {
        this.events.attach('dispatch', () => false, 100);
      }
    }
    return Ported;
  };
  const byFactory = (Class) => ({
    ...home('page'),
    controllers: { page: 'made' },
    serviceManager: { providers: [{ token: 'made', useFactory: () => new Class() }] },
  });

  describe.each([
    ['a route', home],
    ['a factory', byFactory],
  ])('in a controller from %s', (_, configFor) => {
    it.each(['attachDefaultListeners', 'setEventManager'])('reports %s() unless it is called', async (name) => {
      const loose = await boot({ config: configFor(ported(name, false)) });
      expect([await loose.status(), await loose.status()]).toEqual([200, 200]);
      expect(loose.warnings).toEqual([expect.stringContaining(`Ported has ${name}()`)]);
      const { status } = await bootStrict({ config: configFor(ported(name, false)) });
      expect([await status(), await status()]).toEqual([500, 500]);
      expect(await (await bootStrict({ config: configFor(ported(name, true)) })).status()).toBe(403);
    });
  });

  it('reports an eventIdentifier that the controller has not added itself', async () => {
    class Named extends Page {
      eventIdentifier = 'back-office';
    }
    class Added extends Named {
      constructor() {
        super();
        this.events.addIdentifiers([this.eventIdentifier]);
      }
    }
    expect(await (await bootStrict({ config: home(Named) })).status()).toBe(500);
    expect(await (await bootStrict({ config: home(Added) })).status()).toBe(200);
  });
});
