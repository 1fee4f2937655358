import { AccessTokens, Identity, UserProvider } from 'belfry/auth';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { liveSite, soon } from './live-site.ts';

async function members({ live, ...config } = {}) {
  const guard = async (e) => (await e.services.get(Identity).user()) !== undefined;
  const site = await liveSite({
    modules: ['belfry/auth', 'belfry/db'],
    db: { url: 'sqlite::memory:', migrateOnBoot: true },
    auth: { authenticators: [AccessTokens] },
    serviceManager: { providers: [{ token: UserProvider, useValue: { findById: (id) => ({ id, roles: [] }) } }] },
    live: { channels: { 'rooms/:room': { guard } }, recheckMs: 600_000, ...live },
    ...config,
  });
  const as = (headers, work) => site.act((e) => work(e.services.get(Identity)), headers);
  const logIn = async (id) => {
    const { cookies } = await as({}, (identity) => identity.login({ id }));
    return { cookie: cookies.map(({ name, value }) => `${name}=${encodeURIComponent(value)}`).join('; ') };
  };
  const tokens = site.app.services.get(AccessTokens);
  const issue = async (id) => {
    const issued = await tokens.issue({ id }, { name: 'test' });
    return { id: issued.id, headers: { authorization: `Bearer ${issued.token}` } };
  };
  return { ...site, as, logIn, tokens, issue };
}

describe('a logout', () => {
  it("ends that session's stream before the next event, and no other", async () => {
    const { as, logIn, open, say, reported } = await members();
    const [laptop, phone] = [await logIn('ada'), await logIn('ada')];
    const [ended, kept] = [await open('rooms/a', laptop), await open('rooms/a', phone)];
    await as(laptop, (identity) => identity.logout());
    await say('after');
    await soon(() => expect([ended.isEnded, kept.texts()]).toEqual([true, ['after']]));
    expect([ended.events, kept.isEnded, reported]).toEqual([[], false, []]);
    expect((await open('rooms/a', laptop)).status).toBe(403);
  });

  it('everywhere ends the streams of sessions and tokens, also from a job', async () => {
    const { app, issue, logIn, open, say } = await members();
    const credentials = [await logIn('ada'), (await issue('ada')).headers, await logIn('bob')];
    const clients = await Promise.all(credentials.map((headers) => open('rooms/a', headers)));
    expect(clients.map(({ status }) => status)).toEqual([200, 200, 200]);
    await app.runInScope((services) => services.get(Identity).logoutEverywhere({ id: 'ada' }));
    await say('after');
    await soon(() =>
      expect(clients.map((client) => [client.isEnded, client.texts()])).toEqual([
        [true, []],
        [true, []],
        [false, ['after']],
      ]),
    );
  });

  it('is not needed: a revoked token is noticed when the guard is asked again', async () => {
    const { issue, open, tokens } = await members({ live: { recheckMs: 20 } });
    const [revoked, valid] = [await issue('ada'), await issue('ada')];
    const [ended, kept] = [await open('rooms/a', revoked.headers), await open('rooms/a', valid.headers)];
    await tokens.revoke(revoked.id);
    await soon(() => expect(ended.isEnded).toBe(true));
    expect([ended.status, kept.isEnded]).toEqual([200, false]);
  });
});

it('leaves the decision to the channel under auth.denyByDefault', async () => {
  const live = { channels: { 'rooms/:room': { guard: () => true } } };
  const { open } = await members({ auth: { denyByDefault: true, authenticators: [AccessTokens] }, live });
  expect((await open()).status).toBe(200);
});

describeWith('redis', 'a logout on one instance', () => {
  it('ends the stream on another', async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const [one, two] = [await members({ redis: { url: redis.url } }), await members({ redis: { url: redis.url } })];
    const session = await one.logIn('ada');
    const client = await two.open('rooms/a', session);
    await one.as(session, (identity) => identity.logout());
    await one.say('after');
    await soon(() => expect(client.isEnded).toBe(true));
    expect([client.status, client.events]).toEqual([200, []]);
  });
});

it('asks a policy again under devtools and telemetry, and leaves no watchers on the response', async () => {
  vi.stubEnv('NODE_ENV', 'development');
  onTestFinished(() => vi.unstubAllEnvs());
  const watchers = [];
  const guard = (e, { room }) => {
    e.request.signal.throwIfAborted();
    watchers.push(e.request.fastify.reply.raw.listenerCount('close'));
    return e.services.get(Identity).isAllowed('room.read', room);
  };
  const { logIn, open, reported } = await members({
    modules: ['belfry/devtools', 'belfry/telemetry', 'belfry/auth', 'belfry/db'],
    auth: { authenticators: [AccessTokens], policies: { 'room.read': () => watchers.length < 10 } },
    live: { channels: { 'rooms/:room': { guard } }, recheckMs: 20 },
  });
  const client = await open('rooms/a', await logIn('ada'));
  await soon(() => expect(client.isEnded).toBe(true));
  expect([watchers.length, watchers.at(-1), reported]).toEqual([10, watchers[1], []]);
});
