import { inspect } from 'node:util';
import {
  AbstractActionController,
  AbstractController,
  AbstractRestfulController,
  EventManager,
  guard,
  HttpError,
  HttpResponse,
  Inspector,
  JsonModel,
  View,
} from 'belfry';
import { describe, expect, it } from 'vitest';
import { keptLog } from '../support/log.ts';
import { tempFolder } from '../support/temp-folder.ts';
import { boot, bootError, HomeController, moduleWith, routeTo, shop } from './boot/booting.ts';

const BASES = { AbstractController, AbstractActionController, AbstractRestfulController };
const PLAIN_VALUES = [true, false, undefined, null, 0, 1, '', 'true', { isAdmin: true }, [true], () => true];

/** Each place gives the part of the module that puts `check` there. */
const PLACES = {
  'an entry on the application': (check) => ({ listeners: [{ guard: check }] }),
  'an entry on route': (check) => ({ listeners: [{ event: 'route', guard: check }] }),
  'an entry on the class': (check, Target) => ({ listeners: [{ target: Target, guard: check }] }),
  'an entry on the module': (check) => ({ listeners: [{ target: 'admin', guard: check }] }),
  'an entry on all controllers': (check) => ({ listeners: [{ target: 'AbstractController', guard: check }] }),
  'an entry with a service': (check) => ({
    serviceManager: { providers: [{ token: 'acl', lifetime: 'request', useFactory: () => ({ check }) }] },
    listeners: [{ target: 'admin', guard: 'acl', method: 'check' }],
  }),
  'an entry with a class': (check) => ({
    listeners: [
      {
        guard: class Acl {
          handle = check;
        },
      },
    ],
  }),
  'guard() as a listener': (check) => ({ listeners: [{ target: 'admin', listener: guard(check) }] }),
  'guard() as a guard': (check) => ({ listeners: [{ guard: guard(check) }] }),
  'guard() on the application': (check) => ({
    listeners: [{ attach: (events) => events.attach('route', guard(check)) }],
  }),
  'guard() on the shared manager': (check, Target) => ({
    listeners: [{ attachShared: (shared) => shared.attach(Target, 'dispatch', guard(check)) }],
  }),
  "guard() on the controller's own events": (check, Target) => ({
    serviceManager: {
      initializers: [(made) => made instanceof Target && made.events.attach('dispatch', guard(check))],
    },
  }),
};

describe.each(Object.entries(BASES))('on an %s', (_name, Base) => {
  it.each(Object.entries(PLACES))('only true passes %s', async (place, configure) => {
    let runs = 0;
    let value;
    const act = () => (runs++, 'private');
    class Target extends Base {
      onDispatch(e) {
        return Base === AbstractController ? act() : super.onDispatch(e);
      }
      indexAction = () => act();
      getList = () => act();
    }
    class Front extends AbstractActionController {
      indexAction() {
        return this.forward(Target, {});
      }
    }
    const log = keptLog();
    const app = await boot({
      strict: true,
      logger: log.logger,
      modules: [
        moduleWith('admin', {
          router: { routes: { own: routeTo('/own', Target) } },
          ...configure(() => value, Target),
        }),
        moduleWith('site', { router: { routes: { front: routeTo('/forward', Front) } } }),
      ],
    });
    for (const url of ['/own', '/forward']) {
      for (const plain of PLAIN_VALUES) {
        for (value of [plain, Promise.resolve(plain)]) {
          runs = 0;
          const { statusCode } = await app.inject(url);
          expect([statusCode, runs], `${place}, ${url}: ${inspect(plain)}`).toEqual(
            plain === true ? [200, 1] : [403, 0],
          );
        }
      }
    }
    expect([log.warnings(), log.errors()]).toEqual([[], []]);
  });
});

describe('a guard', () => {
  const answer = async (check) => (await boot({ modules: [shop({ listeners: [{ guard: check }] })] })).inject('/');

  it.each([
    ['returns a response', () => new HttpResponse({ status: 401 }), 401],
    ['returns a Response of the Fetch API', () => new Response('no', { status: 402 }), 402],
    ['redirects and returns nothing', (e) => void e.redirectToUrl('/login'), 302],
    ['redirects and returns true', (e) => (e.redirectToUrl('/login'), true), 302],
    ['sets a status', (e) => void (e.response.status = 429), 429],
    ['returns an HttpError', async () => new HttpError(404), 404],
    ['throws', () => JSON.parse('{'), 500],
    ['answers through Fastify', (e) => void e.request.fastify.reply.code(418).send(), 418],
    ['returns a view model', () => new JsonModel({ no: 1 }), 403],
    ['sets a text as the result', (e) => void (e.result = 'no'), 403],
    ['stops the event', (e) => e.stopPropagation(), 403],
  ])('that %s keeps the action from running', async (_, check, status) => {
    const { statusCode, body } = await answer(check);
    expect([statusCode, body]).toEqual([status, expect.not.stringContaining('home')]);
  });

  it('can be written in YAML', async () => {
    const yaml = 'listeners:\n  - { target: shop, guard: acl, method: check, name: acl }\n';
    const acl = { check: (e) => e.request.query.key === 'right' };
    const app = await boot({
      root: tempFolder({ 'local.yaml': yaml }),
      configGlobPaths: ['local.yaml'],
      modules: [shop({ serviceManager: { providers: [{ token: 'acl', useValue: acl }] } })],
    });
    expect([(await app.inject('/?key=right')).statusCode, (await app.inject('/')).statusCode]).toEqual([200, 403]);
  });

  it('refuses though a wrapper drops what it returns', async () => {
    const wrap = ({ params }) => {
      const inner = params.listener;
      params.listener = (e) => void inner(e);
    };
    const init = (manager) => manager.events.attach('loadListener', wrap);
    const app = await boot({ modules: [shop({ listeners: [{ guard: () => undefined }] }, { init })] });
    expect((await app.inject('/')).statusCode).toBe(403);
  });

  it('throws on a manager outside any application', async () => {
    const events = new EventManager();
    events.attach(
      'delete',
      guard(() => null),
    );
    await expect(events.trigger('delete')).rejects.toMatchObject({ status: 403 });
  });

  it('is listed as one, under the name of its function', async () => {
    const app = await boot({ modules: [shop({ listeners: [{ guard: function staffOnly() {} }] })] });
    const { listeners } = app.services
      .get(Inspector)
      .listeners(app.events)
      .find(({ event }) => event === 'dispatch');
    expect(listeners[0]).toMatchObject({ name: 'staffOnly', details: ['guard: only true passes'] });
    expect(listeners[0].location.file).toBe(import.meta.filename);
  });

  it('on a module covers a subclass that another module routes to, with or without its own events', async () => {
    class Themed extends HomeController {}
    class Listening extends Themed {
      handle = this.events.attach('dispatch', () => {});
    }
    const theme = moduleWith('theme', {
      router: { routes: { themed: routeTo('/themed', Themed), listening: routeTo('/listening', Listening) } },
    });
    const app = await boot({
      strict: true,
      modules: [shop({ listeners: [{ target: 'shop', guard: () => 0 }] }), theme],
    });
    for (const url of ['/themed', '/listening']) expect((await app.inject(url)).statusCode).toBe(403);
  });
});

describe('the boot fails, even without strict, for a guard', () => {
  const no = () => false;
  class Service {}

  it.each([
    ['at a negative priority', { priority: -1000 }, 'BELFRY_GUARD_AFTER_ACTION'],
    ["at the action's priority", { target: 'shop', priority: -1 }, 'BELFRY_GUARD_AFTER_ACTION'],
    ['ordered after the action', { target: 'shop', after: 'belfry.action' }, 'BELFRY_GUARD_AFTER_ACTION'],
    ['ordered after a later listener', { after: 'belfry.not-found' }, 'BELFRY_GUARD_AFTER_ACTION'],
    ['ordered only before a later one', { priority: -95, before: 'belfry.not-found' }, 'BELFRY_GUARD_AFTER_ACTION'],
    ['on render', { event: 'render' }, 'BELFRY_GUARD_AFTER_ACTION'],
    ['on every event', { event: '*' }, 'BELFRY_GUARD_AFTER_ACTION'],
    ['that is queued', { queued: true, name: 'q' }, 'BELFRY_GUARD_AFTER_ACTION'],
    ['on an event that nobody knows', { event: 'request' }, 'BELFRY_UNREACHABLE_LISTENER'],
    ["on a controller's route", { target: 'shop', event: 'route' }, 'BELFRY_UNREACHABLE_LISTENER'],
    ['on a class that is no controller', { target: Service }, 'BELFRY_UNREACHABLE_LISTENER'],
    ['on the view', { target: View }, 'BELFRY_UNREACHABLE_LISTENER'],
    ['on a symbol that nothing carries', { target: Symbol('x') }, 'BELFRY_UNREACHABLE_LISTENER'],
    ['on a misspelt module', { target: 'shpo' }, 'BELFRY_UNKNOWN_TARGET'],
    ['that runs only once', { times: 1 }, 'BELFRY_INVALID_CONFIG'],
    ['that is undefined', { guard: undefined }, 'BELFRY_INVALID_CONFIG'],
    ['that was called', { guard: true }, 'BELFRY_INVALID_CONFIG'],
    ['with a listener too', { listener: no }, 'BELFRY_INVALID_CONFIG'],
    ['whose class lacks the method', { guard: Service }, 'BELFRY_UNKNOWN_METHOD'],
  ])('%s', async (_, entry, code) => {
    expect((await bootError({ modules: [shop({ listeners: [{ guard: no, ...entry }] })] })).code).toBe(code);
  });

  it.each([
    [(events) => events.attach('dispach', guard(no)), /mean "dispatch"/],
    [({ shared }) => shared.attach('shpo', 'dispatch', guard(no)), /mean "shop"/],
    [({ shared }) => shared.attach('HomeController', 'dispatch', guard(no)), /the class itself/],
    [({ shared }) => shared.attach('shop', 'dispatch', guard(no), -50), /after the action/],
  ])('that onBootstrap attaches wrongly: %s', async (attach, message) => {
    const error = await bootError({ modules: [shop({}, { onBootstrap: (e) => attach(e.application.events) })] });
    expect(error.message).toMatch(message);
  });
});

describe('a guard that is attached during a request', () => {
  async function attaching(attach) {
    const log = keptLog();
    const listeners = [{ event: 'route', listener: (e) => void attach(e.application.events.shared) }];
    const app = await boot({ strict: true, logger: log.logger, modules: [shop({ listeners })] });
    return { statuses: [(await app.inject('/')).statusCode, (await app.inject('/')).statusCode], log };
  }

  it('guards that request, and is warned of once', async () => {
    const { statuses, log } = await attaching((shared) =>
      shared.attach(
        'shop',
        'dispatch',
        guard(() => false),
      ),
    );
    expect(statuses).toEqual([403, 403]);
    expect(log.warnings()).toEqual([expect.stringMatching(/^BELFRY_GUARD_ENDS_WITH_REQUEST.*guard.test.ts:\d+/)]);
  });

  it.each(['request', 'application'])('is not warned of with the scope %s', async (scope) => {
    const { statuses, log } = await attaching((shared) =>
      shared.attach(
        'shop',
        'dispatch',
        guard(() => 0),
        { scope },
      ),
    );
    expect([statuses, log.warnings()]).toEqual([[403, 403], []]);
  });

  it.each([{ priority: -5 }, { after: 'belfry.create-view-model' }])(
    'fails it if it would come late: %j',
    async (late) => {
      const { statuses, log } = await attaching((shared) =>
        shared.attach(
          'shop',
          'dispatch',
          guard(() => true),
          late,
        ),
      );
      expect(statuses).toEqual([500, 500]);
      expect(log.errors()[0]).toMatch(/^BELFRY_GUARD_AFTER_ACTION/);
    },
  );
});
