import { Logger } from 'belfry';
import { AccessTokens, AuthModule } from 'belfry/auth';
import { Database } from 'belfry/db';
import { sql } from 'kysely';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { describeDatabases, sqliteUrl } from '../db/databases.ts';
import { boot } from '../../mvc/boot/booting.ts';
import { bearer, tokenSite } from './token-site.ts';

const HOUR = 3_600_000;
const ADMIN = { id: 'admin' };
const travel = (ms) => vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + ms });

afterEach(() => void vi.useRealTimers());

it('says where to list AccessTokens, if a service needs it', async () => {
  const { services } = await boot({});
  expect(() => services.get(AccessTokens)).toThrow('List AccessTokens in auth.authenticators');
});

describeDatabases('access tokens', (newUrl) => {
  const open = async () => tokenSite({ db: { url: await newUrl() } });

  it('authenticates until it is revoked, and stores only a hash', async () => {
    const { tokens, who, services } = await open();
    const { id, token } = await tokens.issue({ id: 7 });
    expect(await who(bearer(token))).toBe(7);
    const { rows } = await sql`select * from belfry_access_tokens`.execute(services.get(Database));
    expect(rows).toHaveLength(1);
    expect(JSON.stringify(rows)).not.toContain(token.slice(-64));
    expect(await who(bearer(token.slice(0, -1) + (token.endsWith('0') ? '1' : '0')))).toBe(401);
    expect([await tokens.revoke(id), await tokens.revoke(id), await who(bearer(token))]).toEqual([true, false, 401]);
  });

  it('lists the name as it was given, the resources, the expiry and the last use', async () => {
    const { tokens, who } = await open();
    travel(0);
    const [name, now] = [`鐘 🔔 <b>'); --\\`, Date.now()];
    const { id, token } = await tokens.issue(ADMIN, { name, expiresInMs: HOUR, resources: ['articles'] });
    const listed = { id, name, resources: ['articles'], createdAt: new Date(now), expiresAt: new Date(now + HOUR) };
    expect(await tokens.list(ADMIN)).toEqual([listed]);
    const lastUses = [];
    for (const step of [0, 59_000, 1000]) {
      vi.setSystemTime(Date.now() + step);
      await who(bearer(token));
      lastUses.push((await tokens.list(ADMIN))[0].lastUsedAt - now);
    }
    expect(lastUses).toEqual([0, 0, 60_000]);
  });

  it('expires, and is deleted when its user gets another', async () => {
    const { tokens, who } = await open();
    const { id, token } = await tokens.issue(ADMIN, { expiresInMs: HOUR });
    travel(HOUR);
    expect([await who(bearer(token)), await tokens.list(ADMIN)]).toEqual([401, []]);
    await tokens.issue(ADMIN);
    expect(await tokens.revoke(id)).toBe(false);
  });

  it("keeps users apart whose ids differ only in case or spaces, and revokes only the owner's token", async () => {
    const { tokens } = await open();
    const { id } = await tokens.issue(ADMIN);
    for (const other of [{ id: 'Admin' }, { id: 'admin ' }])
      expect([await tokens.list(other), await tokens.revoke(id, other)]).toEqual([[], false]);
    expect([await tokens.revoke('\0'), await tokens.revoke(id, ADMIN)]).toEqual([false, true]);
  });

  it('is not issued if the transaction is rolled back', async () => {
    const { tokens, services } = await open();
    const work = () => tokens.issue(ADMIN).then(() => Promise.reject(new Error('undo')));
    await expect(services.get(Database).transaction().execute(work)).rejects.toThrow('undo');
    expect(await tokens.list(ADMIN)).toEqual([]);
  });

  it('says how to get its table', async () => {
    const { tokens } = await tokenSite({ db: { url: await newUrl(), migrateOnBoot: false } });
    await expect(tokens.issue(ADMIN)).rejects.toMatchObject({ code: 'BELFRY_NO_TOKEN_TABLE' });
  });
});

describe('an access token', () => {
  it('stops working with its user', async () => {
    const { tokens, who, users } = await tokenSite();
    const { token } = await tokens.issue(ADMIN);
    users.delete('admin');
    expect(await who(bearer(token))).toBe(401);
  });

  it('is revoked by logout(), which leaves the other tokens alone', async () => {
    const { app, tokens, who, run } = await tokenSite();
    const [first, second] = [await tokens.issue(ADMIN), await tokens.issue(ADMIN)];
    await run(app, (identity) => identity.logout(), bearer(first.token));
    expect([await who(bearer(first.token)), await who(bearer(second.token))]).toEqual([401, 'admin']);
  });

  it('may use only the resources and policies that it lists, and that its user may', async () => {
    const { app, tokens, run } = await tokenSite({ auth: { policies: { read: () => true, edit: () => true } } });
    const names = ['articles', 'vault', 'admin', 'members', 'news', 'read', 'edit'];
    const allowedWith = async (resources) => {
      const { token } = await tokens.issue(ADMIN, { resources });
      const answers = await run(app, (identity) => Promise.all(names.map((n) => identity.isAllowed(n))), bearer(token));
      return names.filter((_, at) => answers[at]);
    };
    expect(await allowedWith(['articles', 'vault', 'read'])).toEqual(['articles', 'news', 'read']);
    expect(await allowedWith([])).toEqual(['news']);
    const { status, headers } = await app.get('/admin', bearer((await tokens.issue(ADMIN, { resources: [] })).token));
    expect([status, headers['www-authenticate']]).toEqual([403, 'Bearer error="insufficient_scope"']);
  });

  it('serves a request while its last use cannot be written', async () => {
    const { tokens, who, services } = await tokenSite({ db: { url: await sqliteUrl() } });
    const { token } = await tokens.issue(ADMIN);
    await sql`pragma query_only = on`.execute(services.get(Database));
    expect(await who(bearer(token))).toBe('admin');
    expect(await tokens.list(ADMIN)).toMatchObject([{ lastUsedAt: undefined }]);
  });

  it('is never logged or repeated, whether it is good, malformed, expired or revoked', async () => {
    let log = '';
    const logger = { level: 'trace', stream: { write: (line) => (log += line) } };
    const { app, tokens, urlOf, services } = await tokenSite({}, { logger });
    const issued = await Promise.all(
      [undefined, 1, undefined].map((expiresInMs) => tokens.issue(ADMIN, { expiresInMs })),
    );
    await tokens.revoke(issued[2].id);
    travel(HOUR);
    const all = [...issued.map(({ token }) => token), `${issued[0].token}x`];
    const url = urlOf((_, e) => Promise.reject(new Error(`Failed with ${e.request.headers.authorization}`)));
    const responses = await Promise.all(all.map((token) => app.get(url, bearer(token))));
    expect(responses.map(({ status }) => status)).toEqual([500, 401, 401, 401]);
    services.get(Logger).info(`Issued ${all[0]}`, { issued, note: all[1] });
    expect(log).toContain('Issued belfry1_');
    const shown =
      log +
      responses
        .slice(1)
        .map(({ body }) => body)
        .join();
    expect(all.filter((token) => shown.includes(token.slice(-40)))).toEqual([]);
  });

  it('can come from a subclass', async () => {
    class RealmTokens extends AccessTokens {
      challenge = 'Bearer realm="api"';
    }
    const { app, services, who } = await tokenSite({ auth: { authenticators: [RealmTokens] } });
    expect(await who(bearer((await services.get(RealmTokens).issue(ADMIN)).token))).toBe('admin');
    const { headers } = await app.get('/admin', bearer('wrong'));
    expect(headers['www-authenticate']).toBe('Bearer realm="api", error="invalid_token"');
  });

  it.each([
    [(tokens) => tokens.issue('admin'), 'needs a user'],
    [(tokens) => tokens.issue(ADMIN, 'CI'), 'as an object'],
    [(tokens) => tokens.issue(ADMIN, { expiresIn: 5 }), 'has no option "expiresIn"'],
    [(tokens) => tokens.issue(ADMIN, { expiresInMs: '1h' }), 'positive number'],
    [(tokens) => tokens.issue(ADMIN, { expiresInMs: Number.NaN }), 'positive number'],
    [(tokens) => tokens.issue(ADMIN, { resources: 'admin' }), 'a list of names'],
    [(tokens) => tokens.issue(ADMIN, { resources: null }), 'a list of names'],
    [(tokens) => tokens.issue(ADMIN, { resources: ['artikles'] }), 'Did you mean "articles"'],
    [(tokens) => tokens.issue(ADMIN, { name: 'a\0' }), 'must be one line'],
    [async (tokens) => tokens.revoke((await tokens.issue(ADMIN)).token), 'needs the "id"'],
    [async (tokens) => tokens.revoke((await tokens.issue(ADMIN)).id, undefined), 'needs a user'],
  ])('refuses %s', async (call, message) => {
    await expect(call((await tokenSite()).tokens)).rejects.toThrow(message);
  });

  it('fails the boot without a database', async () => {
    await expect(tokenSite({}, { modules: [AuthModule], strict: false })).rejects.toThrow('belfry/db is not loaded');
  });

  it('has no table in an application that does not list it', async () => {
    const { services } = await tokenSite({ auth: { authenticators: [] } });
    const tables = await services.get(Database).introspection.getTables();
    expect(tables.map(({ name }) => name)).not.toContain('belfry_access_tokens');
  });

  it('fails the boot if it is provided but not listed', async () => {
    const config = { auth: { authenticators: [] }, serviceManager: { providers: [AccessTokens] } };
    await expect(tokenSite(config)).rejects.toThrow('List AccessTokens in auth.authenticators');
  });
});
