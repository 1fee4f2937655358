import { Identity } from 'belfry/auth';
import { Database } from 'belfry/db';
import { Session, SessionStore } from 'belfry/session';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { describeDatabases, gate } from '../db/databases.ts';
import { bearer, tokenSite } from './token-site.ts';

const DAY = 86_400_000;
const everywhere =
  (...user) =>
  (identity) =>
    identity.logoutEverywhere(...user);

afterEach(() => void vi.useRealTimers());

/** `place` gives the configuration of a new, empty place for sessions. */
function endsEveryLogin(place) {
  it("ends all of a user's sessions and tokens, and nobody else's", async () => {
    const { as, who, run, tokens } = await tokenSite(await place());
    const clients = [await as('admin'), await as('admin'), await as('editor')];
    const issued = [await tokens.issue({ id: 'admin' }), await tokens.issue({ id: 'editor' })];
    await run(clients[0], everywhere());
    expect(clients[0].cookies['belfry.sid']).toBeUndefined();
    expect(await Promise.all(clients.map((client) => who({}, client)))).toEqual(['visitor', 'visitor', 'editor']);
    expect(await Promise.all(issued.map(({ token }) => who(bearer(token))))).toEqual([401, 'editor']);
  });

  it('keeps a login that follows it, until the next one, although the clock stands still', async () => {
    const { as, who, run, app } = await tokenSite(await place());
    vi.useFakeTimers({ toFake: ['Date'] });
    const [own, other] = [await as(7), await as(7)];
    await run(own, (identity) => identity.logoutEverywhere().then(() => identity.login({ id: 7 })));
    expect([await who({}, own), await who({}, other)]).toEqual([7, 'visitor']);
    await run(app, everywhere({ id: '7' }));
    expect(await who({}, own)).toBe('visitor');
  });

  it('ends a session that is in use, also if its user has changed since it was last read', async () => {
    const { as, who, run, app } = await tokenSite(await place());
    const [same, changed] = [await as('admin'), await as('editor')];
    expect([await who({}, same), await who({}, same), await who({}, changed)]).toEqual(['admin', 'admin', 'editor']);
    await run(changed, (_, { services }) => services.get(Session).container('belfry.auth').set('userId', 'admin'));
    await run(app, everywhere({ id: 'admin' }));
    expect([await who({}, same), await who({}, changed)]).toEqual(['visitor', 'visitor']);
  });

  it('can be called several times at once', async () => {
    const { as, who, run, app } = await tokenSite(await place());
    const client = await as('admin');
    await Promise.all(Array.from({ length: 6 }, () => run(app.newClient(), everywhere({ id: 'admin' }))));
    expect(await who({}, client)).toBe('visitor');
  });

  it('is not undone by a slow request that writes to its session and renews the id', async () => {
    const { as, who, run, app } = await tokenSite(await place());
    const [client, arrived, released] = [await as('admin'), gate(), gate()];
    const slow = run(client, async (_, { services }) => {
      await services.get(Session).container('box').set('a', 1);
      arrived.open();
      await released;
      await services.get(Session).regenerate();
    });
    await arrived;
    await run(app, everywhere({ id: 'admin' }));
    released.open();
    await slow;
    expect(await who({}, client)).toBe('visitor');
  });
}

function isDurable(place) {
  it('holds for another instance', async () => {
    const config = await place();
    const [first, second] = [await tokenSite(config), await tokenSite(config)];
    const cookie = `belfry.sid=${encodeURIComponent((await first.as('admin')).cookies['belfry.sid'])}`;
    expect(await second.who({ headers: { cookie } })).toBe('admin');
    await first.run(first.app, everywhere({ id: 'admin' }));
    await first.app.close();
    expect(await second.who({ headers: { cookie } })).toBe('visitor');
  });
}

describeDatabases('logoutEverywhere', (newUrl) => {
  const place = async () => ({ db: { url: await newUrl() } });
  endsEveryLogin(place);
  isDurable(place);

  it('commits or rolls back with the transaction that calls it', async () => {
    const { as, who, run, services } = await tokenSite(await place());
    const inTransaction = (work) => services.get(Database).transaction().execute(work);
    const [own, other] = [await as('admin'), await as('admin')];
    const failing = (identity) => identity.logoutEverywhere({ id: 'admin' }).then(() => Promise.reject(new Error('x')));
    await run(await as('user'), (identity) => inTransaction(() => failing(identity)).catch(() => {}));
    expect(await who({}, other)).toBe('admin');
    const changePassword = (identity) => identity.logoutEverywhere().then(() => identity.login({ id: 'admin' }));
    for (let round = 0; round < 2; round++) await run(own, (identity) => inTransaction(() => changePassword(identity)));
    expect([await who({}, own), await who({}, other)]).toEqual(['admin', 'visitor']);
  });

  it('does not fail concurrent transactions', async () => {
    const { as, who, run, services, app } = await tokenSite(await place());
    const client = await as('admin');
    const work = (identity) =>
      services
        .get(Database)
        .transaction()
        .execute(() => identity.logoutEverywhere({ id: 'admin' }));
    for (let round = 0; round < 2; round++)
      await Promise.all(Array.from({ length: 5 }, () => run(app.newClient(), work)));
    expect(await who({}, client)).toBe('visitor');
  });
});

describeWith('redis', 'logoutEverywhere in Redis', () => {
  let server;
  let places = 0;
  beforeAll(async () => void (server = await startRedis()));
  afterAll(() => server?.close());
  const place = () => ({ redis: { url: server.url, prefix: `test${++places}:` } });
  endsEveryLogin(place);
  isDurable(place);
});

describe('logoutEverywhere in memory', () => endsEveryLogin(() => ({ session: { store: 'memory' } })));

describe('logoutEverywhere in a custom store', () => {
  /** It keeps to the letter of the contract: it refuses an id twice, and keeps what has expired. */
  class OwnStore extends SessionStore {
    rows = new Map();
    async read(id) {
      return this.rows.get(id)?.expiresAt > Date.now() ? this.rows.get(id) : undefined;
    }
    async create(id, session) {
      if (this.rows.has(id) || !/^[\da-f]{64}$/.test(id)) throw new Error('Bad id');
      this.rows.set(id, session);
    }
    async update(id, { changes, expiresAt, newId = id }) {
      const old = this.rows.get(id);
      if (!(old?.expiresAt > Date.now())) return false;
      this.rows.delete(id);
      return Boolean(this.rows.set(newId, { fields: { ...old.fields, ...changes }, expiresAt }));
    }
    async destroy(id) {
      this.rows.delete(id);
    }
  }
  const place = () => ({ serviceManager: { providers: [{ token: SessionStore, useValue: new OwnStore() }] } });
  endsEveryLogin(place);

  it('outlasts the longest session, and works again after it has expired', async () => {
    const { as, who, run, app } = await tokenSite({ ...place(), session: { idleMs: 90 * DAY, absoluteMs: 90 * DAY } });
    for (let round = 0; round < 2; round++) {
      const client = await as('admin');
      const headers = { cookie: `belfry.sid=${encodeURIComponent(client.cookies['belfry.sid'])}` };
      await run(app, everywhere({ id: 'admin' }));
      vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 89 * DAY });
      expect(await who({ headers })).toBe('visitor');
      vi.setSystemTime(Date.now() + 10 * DAY);
    }
  });
});

describe('logoutEverywhere', () => {
  it('works with a token, and triggers its event', async () => {
    const { app, as, who, tokens, urlOf } = await tokenSite();
    const [browser, { token }] = [await as('admin'), await tokens.issue({ id: 'admin' })];
    expect((await app.post(urlOf(everywhere()), bearer(token))).events).toContain('auth.logoutEverywhere');
    expect([await who({}, browser), await who(bearer(token))]).toEqual(['visitor', 401]);
  });

  it('works in a job, with a user', async () => {
    const { app, as, who, services } = await tokenSite();
    const browser = await as('admin');
    const inJob = (...user) => app.application.runInScope(() => services.get(Identity).logoutEverywhere(...user));
    await expect(inJob()).rejects.toThrow('no current user');
    await inJob({ id: 'admin' });
    expect(await who({}, browser)).toBe('visitor');
  });

  it('refuses a visitor, and an id in place of a user', async () => {
    const { app, as, run, urlOf } = await tokenSite();
    expect((await app.get(urlOf(everywhere()))).redirect).toBe('/login');
    await expect(run(await as('admin'), everywhere('user'))).rejects.toThrow('needs a user');
  });

  it('does not take a user who was not found for the current one', async () => {
    const { as, run, who } = await tokenSite();
    const admin = await as('admin');
    await expect(run(admin, (identity) => identity.logoutEverywhere(undefined))).rejects.toThrow('needs a user');
    expect(await who({}, admin)).toBe('admin');
  });
});
