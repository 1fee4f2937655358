import { EventEmitter, once } from 'node:events';
import { Agent, get } from 'node:http';
import { connect, createServer } from 'node:net';
import { text } from 'node:stream/consumers';
import { AbstractActionController, Application } from 'belfry';
import { AuthModule, Identity, UserProvider } from 'belfry/auth';
import { Input, InputModule } from 'belfry/input';
import { Session } from 'belfry/session';
import { expect, it, onTestFinished } from 'vitest';
import { z } from 'zod';
import { ROLES, to } from './site.ts';

async function boot(controller, providers = [], delegators = []) {
  const users = { token: UserProvider, useValue: { findById: async (id) => ({ id, roles: [] }) } };
  const app = await Application.init({
    modules: [AuthModule, InputModule],
    logger: false,
    config: {
      auth: ROLES,
      redis: { url: null },
      shutdown: { signals: false },
      router: { routes: { any: to('/:action', controller) } },
      serviceManager: { providers: [users, ...providers], delegators },
    },
  });
  onTestFinished(() => app.close());
  return app;
}

/** Runs one task at a time. The end of each starts the next. */
function limiter() {
  const waiting = [];
  const next = () => waiting[0]?.();
  return (task) =>
    new Promise((resolve, reject) => {
      const start = () =>
        task()
          .then(resolve, reject)
          .finally(() => (waiting.shift(), next()));
      if (waiting.push(start) === 1) next();
    });
}

/** One connection to an echo server, opened by the first request that needs it. Each byte answers one callback. */
async function pooledSocket() {
  const server = createServer((peer) => peer.pipe(peer)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const callbacks = [];
  let socket;
  onTestFinished(() => void (socket?.end(), server.close()));
  return (callback) => {
    socket ??= connect(server.address().port, '127.0.0.1').on('data', ({ length }) => {
      for (const answer of callbacks.splice(0, length)) answer();
    });
    callbacks.push(callback);
    socket.write('?');
  };
}

it("never shows one of 2,000 overlapping requests another's identity", { timeout: 120_000 }, async () => {
  const COUNT = 2000;
  const bus = new EventEmitter().setMaxListeners(0);
  const inTurn = limiter();
  const query = await pooledSocket();
  const ways = [
    // The last request to arrive wakes all the others, so all of them overlap.
    (callback) => bus.once('go', callback).listenerCount('go') === COUNT && bus.emit('go'),
    (callback) => inTurn(async () => callback()),
    query,
  ];
  const idIn = async (services) => (await services.get(Identity).user()).id;

  class Controller extends AbstractActionController {
    async loginAction(e) {
      await e.services.get(Identity).login({ id: e.request.query.as });
      return 'in';
    }
    async whoAction(e) {
      const seen = [];
      const bound = e.bind(() => idIn(app.services));
      for (const way of ways) {
        const ask = () => Promise.all([idIn(e.services), bound(), idIn(app.services)]);
        seen.push(await new Promise((resolve) => way(() => resolve(ask()))));
      }
      return seen;
    }
  }
  const app = await boot(Controller);
  const address = await app.listen({ port: 0, host: '127.0.0.1', backlog: COUNT });
  const agent = new Agent();
  onTestFinished(() => agent.destroy());

  const visitors = [];
  for (let index = 0; index < COUNT; index++) {
    const [{ name, value }] = (await app.inject(`/login?as=u${index}`)).cookies;
    visitors.push({ id: `u${index}`, cookie: `${name}=${value}` });
  }
  const answers = await Promise.all(
    visitors.map(async ({ id, cookie }) => {
      const [response] = await once(get(`${address}/who`, { agent, headers: { cookie } }), 'response');
      return { id, seen: JSON.parse(await text(response)) };
    }),
  );

  expect(answers.filter(({ id, seen }) => seen.some(([own, bound]) => own !== id || bound !== id))).toEqual([]);
  // The control: each way did call back from other requests, as the application's own services show.
  for (const way of ways.keys()) expect(answers.some(({ id, seen }) => seen[way][2] !== id)).toBe(true);
});

it('gives subclasses of Identity, Session and Input their request', async () => {
  class TokenIdentity extends Identity {
    // oxlint-disable-next-line no-useless-constructor -- the declared constructor takes nothing
    constructor() {
      super();
    }
    async user() {
      return (await super.user()) ?? { id: 'robot', roles: ['editor'] };
    }
  }
  class OwnSession extends Session {}
  class OwnInput extends Input {}
  class Controller extends AbstractActionController {
    async tryAction({ services }) {
      const identity = services.get(Identity);
      const seen = [(await identity.user()).id, await identity.isAllowed('articles'), identity.returnUrl()];
      await identity.login(await services.get(Input).query(z.object({ id: z.string() })));
      seen.push((await identity.user()).id);
      await identity.logout();
      return [...seen, (await identity.user()).id];
    }
  }
  const app = await boot(Controller, [
    { token: Identity, useClass: TokenIdentity, lifetime: 'request' },
    { token: Session, useClass: OwnSession, lifetime: 'request' },
    { token: Input, useFactory: () => new OwnInput(), lifetime: 'request' },
  ]);
  expect((await app.inject('/try?id=ada')).json()).toEqual(['robot', true, '/', 'ada', 'robot']);

  const forgetful = await boot(Controller, [{ token: Identity, useClass: TokenIdentity }]);
  expect(() => forgetful.services.get(Identity)).toThrow('Give Identity the lifetime "request"');
});

it('lets a delegator wrap Identity and Session in a proxy', async () => {
  const wrap = (inner) =>
    new Proxy(inner, { get: (target, key) => (typeof key === 'string' ? target[key]?.bind(target) : target[key]) });
  class Controller extends AbstractActionController {
    async whoAction({ services }) {
      return (await services.get(Identity).user()) ?? 'visitor';
    }
  }
  const app = await boot(
    Controller,
    [],
    [Identity, Session].map((token) => ({ token, wrap })),
  );
  expect((await app.inject('/who')).body).toBe('visitor');
});
