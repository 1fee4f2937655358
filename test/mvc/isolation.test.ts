import {
  AbstractActionController,
  Application,
  AsyncEmitter,
  Emitter,
  EventManagerAware,
  HttpRequest,
  inject,
  injectable,
  ServiceManager,
  ViewModel,
} from 'belfry';
import { Database, DbModule } from 'belfry/db';
import { delay } from 'tsyringe';
import { describe, expect, it, onTestFinished } from 'vitest';
import { tempFolder } from '../support/temp-folder.ts';

class Visitor extends EventManagerAware {
  static inject = [HttpRequest];
  constructor(request) {
    super();
    this.name = request.query.as;
  }
}

/** Ada's request runs `action`. What it gives to `viaBob` is called back by Bob's request, inside `around`. */
async function overlap(action, { providers = [], config = {}, modules = [], around = (_e, task) => task() } = {}) {
  const bobs = [];
  let task;
  const viaBob = (callback) =>
    new Promise((resolve) => {
      task = async () => {
        const result = (async () => callback())();
        resolve(result);
        await result.catch(() => {});
      };
      bobs.push(app.inject('/bob?as=bob'));
    });
  class Controller extends AbstractActionController {
    adaAction(e) {
      return action({ e, controller: this, viaBob, whose, app });
    }
    async bobAction(e) {
      await around(e, task);
      return whose();
    }
    nameAction() {
      return whose();
    }
  }
  const whose = () => app.services.get(Visitor).name;
  const app = await Application.init({
    modules,
    logger: false,
    config: {
      router: {
        routes: { any: { type: 'segment', options: { route: '/:action', defaults: { controller: Controller } } } },
      },
      serviceManager: { providers: [{ token: Visitor, lifetime: 'request' }, ...providers] },
      ...config,
    },
  });
  onTestFinished(() => app.close());
  const { body } = await app.inject('/ada?as=ada');
  expect((await Promise.all(bobs)).map((bob) => bob.body)).toEqual(['bob']);
  return body;
}

describe("in a callback that Bob's request runs", () => {
  @injectable()
  class Delayed {
    constructor(@inject(delay(() => Visitor)) readonly visitor) {}
  }
  const providers = [
    { token: Delayed, lifetime: 'request' },
    { token: 'lazy', lifetime: 'request', useFactory: (services) => () => services.get(Visitor).name },
  ];
  const triggered = ({ events }, { viaBob, whose }, method) => {
    events.attach('ask', whose);
    return viaBob(async () => (await events[method]('ask')).last);
  };

  it.each(
    Object.entries({
      'e.services': ({ e, viaBob }) => viaBob(() => e.services.get(Visitor).name),
      "a factory's services": ({ e, viaBob }) => viaBob(e.services.get('lazy')),
      'a delay() proxy': ({ e, viaBob }) => viaBob(() => e.services.get(Delayed).visitor.name),
      'e.bind': ({ e, viaBob, whose }) => viaBob(e.bind(whose)),
      'a late e.bind': ({ e, viaBob, whose }) => viaBob(() => e.bind(whose)()),
      forward: ({ controller, viaBob }) => viaBob(() => controller.forward(controller.constructor, { action: 'name' })),
      "a controller's trigger": (given) => triggered(given.controller, given, 'trigger'),
      "a request service's triggerSync": (given) => triggered(given.e.services.get(Visitor), given, 'triggerSync'),
      "a controller's attach": async ({ controller, viaBob, whose }) => {
        await viaBob(() => controller.events.attach('ask', whose));
        return (await controller.events.trigger('ask')).last;
      },
      'what follows a foreign thenable': async ({ controller, viaBob, whose }) => {
        // oxlint-disable-next-line no-thenable -- it calls back from Bob's request
        controller.events.attach('ask', () => ({ then: (resolve) => void viaBob(resolve) }));
        controller.events.attach('ask', whose);
        return (await controller.events.trigger('ask')).last;
      },
    }),
  )('%s belongs to Ada', async (_name, action) => {
    expect(await overlap(action, { providers })).toBe('ada');
  });

  it.each([Emitter, AsyncEmitter])("Ada's listener on a %o belongs to Ada", async (Kind) => {
    const bus = new Kind();
    const action = ({ viaBob, whose }) =>
      new Promise((resolve) => {
        bus.delayOnce('news', 2, () => resolve(whose()));
        void viaBob(() => [bus.emit('news'), bus.emit('news')]);
      });
    expect(await overlap(action)).toBe('ada');
  });

  it("the application's services follow Bob", async () => {
    expect(await overlap(({ viaBob, whose }) => viaBob(whose))).toBe('bob');
  });

  it('the events of a singleton that a request factory hands on follow Bob', async () => {
    class Bus extends EventManagerAware {}
    const alias = { token: 'bus', lifetime: 'request', useFactory: (services) => services.get(Bus) };
    const action = ({ e, viaBob, whose }) => {
      const { events } = e.services.get('bus');
      events.attach('ask', whose, { scope: 'application' });
      return viaBob(() => events.triggerSync('ask').last);
    };
    expect(await overlap(action, { providers: [Bus, alias] })).toBe('bob');
  });

  it('helpers and partials belong to Ada', async () => {
    const folder = tempFolder({
      'page.eta': `<%= await it.viaBob(() => [who(), partial('part', it)].join()) %>`,
      'part.eta': '<%= it.whose() %>',
    });
    let ask;
    const action = ({ viaBob, whose }) => ((ask = whose), new ViewModel({ viaBob, whose }, { template: 'page' }));
    const viewManager = { templatePathStack: [folder], helpers: { who: () => ask() } };
    expect(await overlap(action, { config: { viewManager } })).toBe('ada,ada');
  });

  it('e.bind keeps this and the arguments, and e.services is a ServiceManager', async () => {
    const action = ({ e, viaBob }) => {
      const bound = e.bind(function (a, b) {
        return [this.n, a, b, bound.length, e.services instanceof ServiceManager].join();
      });
      return viaBob(() => bound.call({ n: 1 }, 2, 3));
    };
    expect(await overlap(action)).toBe('1,2,3,2,true');
  });

  const withDb = { modules: [DbModule], config: { db: { url: 'sqlite::memory:' } } };

  it("Ada's work stays out of Bob's transaction", async () => {
    const around = (e, task) => e.services.get(Database).transaction().execute(task);
    const action = ({ e, controller, viaBob }) => {
      const isInside = () => e.services.get(Database).isTransaction;
      const bound = e.bind(isInside);
      const bus = new Emitter();
      let heard;
      bus.on('news', () => (heard = isInside()));
      controller.events.attach('ask', isInside);
      return viaBob(() => {
        bus.emit('news');
        return [isInside(), bound(), e.bind(isInside)(), heard, controller.events.triggerSync('ask').last].join();
      });
    };
    expect(await overlap(action, { ...withDb, around })).toBe('true,false,false,false,false');
  });

  it("a bound function, and a listener of Ada's own emit, join Ada's transaction", async () => {
    const action = ({ e, viaBob }) => {
      const db = e.services.get(Database);
      const bus = new Emitter();
      let heard;
      bus.on('news', () => (heard = db.isTransaction));
      return db.transaction().execute(async () => {
        bus.emit('news');
        return [heard, await viaBob(e.bind(() => db.isTransaction))].join();
      });
    };
    expect(await overlap(action, withDb)).toBe('true,true');
  });
});

it.each(['plain', 'wrapped', 'handed on', 'never made'])(
  'refuses a disposable service (%s) to a listener whose request has ended',
  async (token) => {
    const disposable = (name) => ({ token: name, lifetime: 'request', useFactory: () => ({ dispose() {} }) });
    const providers = [
      ...['plain', 'wrapped', 'never made'].map(disposable),
      { token: 'handed on', lifetime: 'request', useFactory: (services) => services.get('plain') },
    ];
    const delegators = [{ token: 'wrapped', wrap: (inner) => ({ inner }) }];
    const app = await Application.init({ config: { serviceManager: { providers, delegators } } });
    onTestFinished(() => app.close());
    const bus = new Emitter();
    await app.runInScope((services) => {
      if (token !== 'never made') services.get(token);
      bus.on('news', () => app.services.get(token));
    });
    await expect(app.runInScope(() => bus.emit('news'))).rejects.toMatchObject({ code: 'BELFRY_SCOPE_ENDED' });
  },
);
