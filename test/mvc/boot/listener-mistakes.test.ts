import {
  AbstractActionController,
  AbstractController,
  Application,
  BelfryError,
  EventManager,
  EventManagerAware,
  eventsFor,
  View,
} from 'belfry';
import { describe, expect, it } from 'vitest';
import { json, run } from '../../cli/inspect/run-command.ts';
import { keptLog } from '../../support/log.ts';
import { boot, bootError, HomeController, moduleWith, routeTo, shop } from './booting.ts';

function deny() {
  return false;
}
class Mapper extends EventManagerAware {}
class ExtraModule {
  name = 'extra';
}
const attaching = (attach, config = {}) => ({
  modules: [
    shop(
      { serviceManager: { providers: [Mapper] }, ...config },
      { onBootstrap: (e) => void attach(e.application.events, e.services) },
    ),
    ExtraModule,
  ],
});

describe('a listener that nothing can trigger', () => {
  it.each([
    [(events) => events.attach('dispach', deny), /nothing triggers "dispach".\nDid you mean "dispatch"/],
    [(events) => events.attach('onRoute', deny), /mean "route"/],
    [(_, services) => services.get(View).events.attach('rendrer', deny), /mean "renderer"/],
    [({ shared }) => shared.attach('*', 'dispatch_error', deny), /mean "dispatch.error"/],
    [({ shared }) => shared.attach('shpo', 'dispatch', deny), /"shpo".\nDid you mean "shop"/],
    [({ shared }) => shared.attach('Shop', 'saved', deny), /"Shop".\nDid you mean "shop"/],
    [({ shared }) => shared.attach('backoffice', 'dispatch', deny), /"backoffice"/],
    [({ shared }) => shared.attach('shop', 'dispach', deny), /mean "dispatch"/],
    [({ shared }) => shared.attach('extra', 'dispatch', deny), /"extra" has no controllers/],
    [({ shared }) => shared.attach(ExtraModule, 'dispatch', deny), /give its name, "extra"/],
    [({ shared }) => shared.attach('HomeController', 'dispatch', deny), /the class itself/],
    [({ shared }) => shared.attach('Mapper', 'saved', deny), /the class itself/],
    [({ shared }) => shared.attach('Laminas\\Mvc\\Application', 'route', deny), /the class itself/],
    [({ shared }) => shared.attach('shop', 'route', deny), /only the application triggers/],
    [({ shared }) => shared.attach(AbstractController, 'finish', deny), /only the application triggers/],
    [({ shared }) => shared.attach(View, 'render', deny), /only the application triggers/],
  ])('is logged once, and fails a strict boot: %s', async (attach, message) => {
    const log = keptLog();
    const app = await boot({ ...attaching(attach), logger: log.logger });
    expect((await app.inject('/')).statusCode).toBe(200);
    expect(log.warnings()).toEqual([expect.stringMatching(message)]);
    expect(log.warnings()[0]).toMatch(/^BELFRY_UNREACHABLE_LISTENER: .*"deny" \(module shop, .*test.ts:\d+\)/);
    expect((await bootError({ ...attaching(attach), strict: true })).message).toBe(log.warnings()[0]);
  });

  it.each([
    ['misspells an event in its constructor', (self) => self.events.attach('dispach', deny), () => {}],
    ['waits for route in its constructor', (self) => self.events.attach('route', deny), () => {}],
    ['attaches to its dispatch in onDispatch', () => {}, (self) => self.events.attach('dispatch', deny)],
    ["attaches to the application's route", () => {}, (self) => self.event.application.events.attach('route', deny)],
  ])('is found by the request where a controller %s', async (_, construct, dispatch) => {
    class Late extends HomeController {
      made = construct(this);
      onDispatch(e) {
        dispatch(this);
        return super.onDispatch(e);
      }
    }
    for (const strict of [false, true]) {
      const log = keptLog();
      const app = await boot({ strict, logger: log.logger, config: { router: { routes: { a: routeTo('/', Late) } } } });
      for (const _ of [1, 2]) expect((await app.inject('/')).statusCode).toBe(strict ? 500 : 200);
      expect(log.warnings()).toEqual(strict ? [] : [expect.stringMatching(/^BELFRY_UNREACHABLE_LISTENER/)]);
    }
  });

  it.each(['orders.7', 'orders:a', 'orders2'])(
    'is not a listener on the computed identifier %s',
    async (identifier) => {
      const onBootstrap = (e) => void e.application.events.shared.attach(identifier, 'saved', deny);
      await expect(boot({ modules: [{ name: 'orders', onBootstrap }], strict: true })).resolves.toBeInstanceOf(
        Application,
      );
    },
  );

  it('is not confused with what is unusual but sound', async () => {
    class Tagged extends HomeController {
      tag = this.events.addIdentifiers(['members']);
    }
    class Bus extends EventManagerAware {
      tag = this.events.addIdentifiers(['bus']);
    }
    class Feed {
      events = eventsFor(this);
      tag = this.events.addIdentifiers(['Feed']);
    }
    class Widget extends AbstractActionController {}
    const attach = (events) => {
      events.attach('order.placed', deny);
      events.attach('routes', deny, { optional: true });
      events.shared.attach(['members', 'bus', Widget], 'dispatch', deny);
      events.shared.attach('shop', 'finish', deny);
      events.shared.attach(['Feed', 'made-with-new'], 'fetched', deny);
      new EventManager({ shared: events.shared }).attach('dispach', deny);
    };
    const app = await boot({
      ...attaching(attach, { serviceManager: { providers: [Bus, Feed] } }),
      strict: true,
      config: { router: { routes: { tagged: routeTo('/tagged', Tagged) } } },
    });
    expect((await app.inject('/tagged')).statusCode).toBe(403);
  });
});

describe("a module's plain listener that a subclass in another module loses", () => {
  class Themed extends HomeController {}
  const options = (entry) => ({
    strict: true,
    modules: [
      shop({ listeners: [{ target: 'shop', event: 'dispatch', listener: deny, ...entry }] }),
      moduleWith('theme', { router: { routes: { home: { options: { defaults: { controller: Themed } } } } } }),
    ],
  });

  it('is a mistake', async () => {
    expect((await bootError(options({}))).message).toMatch(/^BELFRY_LOST_LISTENER: Themed .* module shop.*"deny"/);
  });

  it.each([{ priority: -99 }, { optional: true }, { target: ['shop', 'theme'] }])('is none with %j', async (entry) => {
    await expect(boot(options({ listener: () => {}, ...entry }))).resolves.toBeInstanceOf(Application);
  });
});

describe('application.reportMistake', () => {
  const mistake = (name) => new BelfryError('BELFRY_INVALID_CONFIG', `${name} is wrong.`, { hint: 'Mend it.' });
  const report = (e) => ['a', 'b', 'a'].forEach((name) => e.application.reportMistake(mistake(name)));
  const modules = [shop({}, { onBootstrap: report })];

  it('logs each mistake once', async () => {
    const log = keptLog();
    await boot({ modules, logger: log.logger });
    expect(log.warnings()).toEqual([mistake('a').message, mistake('b').message]);
  });

  it('fails a strict boot with all of them', async () => {
    expect((await bootError({ modules, strict: true })).message).toBe(
      `${mistake('a').message}\n\n${mistake('b').message}`,
    );
  });

  it('throws after a strict boot', async () => {
    const app = await boot({ strict: true });
    expect(() => app.reportMistake(mistake('a'))).toThrow('a is wrong');
  });

  it.each([false, true])('is listed by check, which it fails only under strict: %s', async (strict) => {
    const app = await Application.initForCheck({ modules, strict, logger: false });
    expect(await run(app, 'check')).toEqual({
      code: strict ? 1 : 0,
      output: expect.stringMatching(/a is wrong[^]*b is/),
    });
    expect((await json(app, 'check')).findings.map(({ area }) => area)).toEqual(['mistakes', 'mistakes']);
    await app.close();
  });
});

describe("a listener's method", () => {
  const options = (listener, lifetime) => ({
    modules: [
      shop({
        serviceManager: { providers: [{ token: listener, lifetime }] },
        listeners: [{ event: 'dispatch', listener, method: 'check' }],
      }),
    ],
  });

  it.each(['singleton', 'request', 'transient'])(
    'must exist on a %s service, whatever its source says',
    async (lifetime) => {
      class Acl {
        verify() {
          const check = 1;
          return check;
        }
      }
      class Assigned {
        constructor() {
          Object.assign(this, { ['che' + 'ck']: deny });
        }
      }
      expect((await bootError(options(Acl, lifetime))).code).toBe('BELFRY_UNKNOWN_METHOD');
      expect((await (await boot(options(Assigned, lifetime))).inject('/')).statusCode).toBe(403);
    },
  );
});
