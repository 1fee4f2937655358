import { Database, DbModule } from 'belfry/db';
import { SessionStore } from 'belfry/session';
import { sql } from 'kysely';
import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { startMariadb } from '../../support/mariadb.ts';
import { startPostgres } from '../../support/postgres.ts';
import { startRedis } from '../../support/redis.ts';
import { describeWith } from '../../support/requirements.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { contents, cookieOf, paused, put, sessionSite } from './site.ts';

const HOUR = 3_600_000;
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

afterEach(() => vi.useRealTimers());

/** `place` gives the configuration of a new, empty place for sessions. */
function behavesAsAStore(place, modules = []) {
  const open = async (session = {}) => sessionSite({ ...(await place()), session }, modules);

  it('keeps values between requests, apart from those of other visitors', async () => {
    const { run } = await open();
    await run(put('a', { list: [1, null, true] }));
    await run(put('b', 2));
    expect(await run(contents)).toEqual({ a: { list: [1, null, true] }, b: 2 });
    expect(await run(contents, '')).toEqual({});
    await run((session) => session.container('box').delete('a'));
    expect(await run(contents)).toEqual({ b: 2 });
  });

  it('keeps any text as it is, in keys and in values', async () => {
    const { run } = await open();
    const texts = ['', '\0', '\ud800', `'); drop table x; --"\\`, '<b>\r\n', '鐘 🔔', '__proto__', 'session'];
    await run((session) => Promise.all(texts.map((text) => put(text, text)(session))));
    const found = await run(async (session) => Object.entries(await contents(session)));
    expect(new Map(found)).toEqual(new Map(texts.map((text) => [text, text])));
  });

  it('keeps a session that is close to the size limit', async () => {
    const { run } = await open();
    const cart = Array.from({ length: 2200 }, (_, n) => ({ id: `p${n}`, q: '1' }));
    await run(put('cart', cart));
    expect(await run(contents)).toEqual({ cart });
  });

  it('keeps the writes of overlapping requests to different keys', async () => {
    const { run } = await open();
    await run(put('first', 0));
    const requests = Array.from({ length: 25 }, (_, index) => paused(put(`key${index}`, index)));
    const done = requests.map(({ work }) => run(work));
    await Promise.all(requests.map(({ arrived }) => arrived));
    for (const { release } of requests) release();
    await Promise.all(done);
    expect(Object.keys(await run(contents))).toHaveLength(26);
  });

  it('does not let a slow request bring a destroyed session back', async () => {
    const { run, send } = await open();
    const cookie = cookieOf(await send(put('a', 1)));
    const slow = paused(put('b', 2));
    const response = send(slow.work, cookie);
    await slow.arrived;
    await run((session) => session.destroy());
    slow.release();
    expect(cookieOf(await response)).toBeUndefined();
    expect(await run(contents, cookie)).toEqual({});
  });

  it('does not let a slow request carry a destroyed session to a new id', async () => {
    const { run, send } = await open();
    const cookie = cookieOf(await send(put('a', 1)));
    const slow = paused((session) => Promise.all([session.regenerate(), put('b', 2)(session)]));
    const response = send(slow.work, cookie);
    await slow.arrived;
    await run((session) => session.destroy());
    slow.release();
    expect(await run(contents, cookieOf(await response))).toEqual({ b: 2 });
  });

  it('moves the values to a new id, with what was written meanwhile, and closes the old one', async () => {
    const { run, send } = await open();
    const old = cookieOf(await send(put('a', 1)));
    const moving = paused((session) => session.regenerate());
    const response = send(moving.work, old);
    await moving.arrived;
    await run(put('b', 2));
    moving.release();
    expect(await run(contents, cookieOf(await response))).toEqual({ a: 1, b: 2 });
    expect(await run(contents, old)).toEqual({});
  });

  it('neither reads nor updates a session that has expired', async () => {
    const store = (await open()).app.application.services.get(SessionStore);
    const id = 'e'.repeat(64);
    await store.create(id, { fields: { a: '1' }, expiresAt: Date.now() + 50 });
    await sleep(80);
    expect(await store.read(id)).toBeUndefined();
    expect(await store.update(id, { changes: { a: '2' }, expiresAt: Date.now() + HOUR })).toBe(false);
    expect(await store.read(id)).toBeUndefined();
  });

  it('moves the expiry with an update that changes nothing else', async () => {
    const store = (await open()).app.application.services.get(SessionStore);
    const [id, expiresAt] = ['f'.repeat(64), Date.now() + 5 * HOUR];
    await store.create(id, { fields: { a: '1' }, expiresAt: Date.now() + HOUR });
    expect(await store.update(id, { changes: {}, expiresAt })).toBe(true);
    const stored = await store.read(id);
    expect(stored.fields).toEqual({ a: '1' });
    expect(Math.abs(stored.expiresAt - expiresAt)).toBeLessThan(60_000);
  });

  it('ends a session at its absolute age, however much it is used', async () => {
    const { run, send } = await open({ idleMs: 2 * HOUR, absoluteMs: 3 * HOUR });
    const cookie = cookieOf(await send(put('a', 1)));
    vi.useFakeTimers({ toFake: ['Date'] });
    const seen = [];
    for (let hours = 1; hours <= 3; hours++) {
      vi.setSystemTime(Date.now() + HOUR);
      seen.push(await run(contents, cookie));
    }
    expect(seen).toEqual([{ a: 1 }, { a: 1 }, {}]);
  });
}

function isShared(place, modules = []) {
  it('serves one session from two instances and after a restart, and a destroy holds on both', async () => {
    const config = await place();
    const [one, two] = [await sessionSite(config, modules), await sessionSite(config, modules)];
    const cookie = cookieOf(await one.send(put('a', 1)));
    await one.app.close();
    expect(await two.run(contents, cookie)).toEqual({ a: 1 });
    const three = await sessionSite(config, modules);
    await three.run((session) => session.destroy(), cookie);
    expect(await two.run(contents, cookie)).toEqual({});
  });
}

function sweepsInBatches(place) {
  it('deletes expired sessions a few hundred at a time, and keeps the others', async () => {
    const { app, run } = await sessionSite(await place(), [DbModule]);
    const db = app.application.services.get(Database);
    const rows = Array.from({ length: 1200 }, (_, n) => ({ id: `old${n}`, fields: '{}', expires_at: n }));
    await db.insertInto('belfry_sessions').values(rows).execute();
    const deleteFrom = vi.spyOn(db, 'deleteFrom');
    await run(put('a', 1));
    await expect
      .poll(() => db.selectFrom('belfry_sessions').select('id').execute(), { timeout: 15_000 })
      .toHaveLength(1);
    expect([deleteFrom.mock.calls.length, await run(contents)]).toEqual([3, { a: 1 }]);
  });
}

function survivesAnOutage(place, server, modules = []) {
  it('answers 503 in an outage, serves pages that need no session, and recovers', async () => {
    const { send, run } = await sessionSite(await place(), modules);
    await run(put('a', 1));
    await server().stop();
    try {
      expect((await send(contents)).status).toBe(503);
      const unsaved = await send(put('b', 2), '');
      expect([unsaved.status, cookieOf(unsaved)]).toEqual([503, undefined]);
      expect(await run(() => 'fine')).toBe('fine');
      expect(await run(contents, '')).toEqual({});
    } finally {
      await server().start();
    }
    await expect.poll(() => run(contents), { timeout: 15_000 }).toEqual({ a: 1 });
  });
}

describe('sessions in memory', () => behavesAsAStore(() => ({})));

describe('sessions in SQLite', () => {
  const place = () => ({ db: { url: `sqlite:${tempFolder()}/app.sqlite`, migrateOnBoot: true } });
  behavesAsAStore(place, [DbModule]);
  isShared(place, [DbModule]);
  sweepsInBatches(place);

  it('serves a page that only reads its session while the renewal cannot be written', async () => {
    const { app, run, send } = await sessionSite({ ...place(), session: { idleMs: HOUR } }, [DbModule]);
    await run(put('a', 1));
    await sql`pragma query_only = on`.execute(app.application.services.get(Database));
    vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + HOUR / 2 });
    expect(await run(contents)).toEqual({ a: 1 });
    expect((await send(put('b', 2))).status).toBe(503);
  });
});

describeWith('postgres', 'sessions in PostgreSQL', () => {
  let server;
  beforeAll(async () => void (server = await startPostgres()));
  afterAll(() => server?.close());
  const place = async () => ({ db: { url: await server.createDatabase(), migrateOnBoot: true } });
  behavesAsAStore(place, [DbModule]);
  isShared(place, [DbModule]);
  sweepsInBatches(place);
  survivesAnOutage(place, () => server, [DbModule]);

  describe('whose transactions are serializable by default', () => {
    const options = encodeURIComponent('-c default_transaction_isolation=serializable');
    behavesAsAStore(
      async () => ({ db: { url: `${await server.createDatabase()}?options=${options}`, migrateOnBoot: true } }),
      [DbModule],
    );
  });
});

describeWith('mariadb', 'sessions in MariaDB', () => {
  let server;
  beforeAll(async () => void (server = await startMariadb()));
  afterAll(() => server?.close());
  // Many older databases default to latin1, which has no emoji.
  const place = async () => ({ db: { url: await server.createDatabase('latin1'), migrateOnBoot: true } });
  behavesAsAStore(place, [DbModule]);
  isShared(place, [DbModule]);
  sweepsInBatches(place);
  survivesAnOutage(place, () => server, [DbModule]);
});

describeWith('redis', 'sessions in Redis', () => {
  let server;
  let places = 0;
  beforeAll(async () => void (server = await startRedis()));
  afterAll(() => server?.close());
  const place = () => ({ redis: { url: server.url, prefix: `test${++places}:` } });
  behavesAsAStore(place);
  isShared(place);
  survivesAnOutage(place, () => server);

  it('is chosen over the database', async () => {
    const { run } = await sessionSite({ ...place(), db: { url: 'sqlite::memory:' } }, [DbModule]);
    await run(put('a', 1));
    expect(await run(contents)).toEqual({ a: 1 });
  });
});
