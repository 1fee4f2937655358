import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { SignedUrls } from 'belfry/security';
import Sqlite from 'libsql';
import { afterEach, expect, it, vi } from 'vitest';
import { bearer, tokenSite } from '../addons/auth/token-site.ts';
import { tempFolder } from '../support/temp-folder.ts';
import cookies from './fixtures/cookie-v1.json' with { type: 'json' };
import logins from './fixtures/logins-v1.json' with { type: 'json' };
import session from './fixtures/session-v1.json' with { type: 'json' };
import signed from './fixtures/signed-url-v1.json' with { type: 'json' };

const shortlyAfter = ({ writtenAt }) => vi.useFakeTimers({ toFake: ['Date'], now: writtenAt + 1000 });

function open(dump, secrets) {
  const file = join(tempFolder(), 'app.sqlite');
  const sqlite = new Sqlite(file);
  sqlite.exec(readFileSync(join(import.meta.dirname, 'fixtures', dump), 'utf8'));
  sqlite.close();
  return tokenSite({ secrets, db: { url: `sqlite:${file}` } });
}

afterEach(() => void vi.useRealTimers());

it('accepts an access token of version 1, with its limits', async () => {
  shortlyAfter(logins);
  const { app, who, tokens } = await open('logins-v1.sql', logins.secret);
  expect(await who(bearer(logins.token))).toBe('admin');
  expect((await app.get('/admin', bearer(logins.token))).status).toBe(403);
  expect(JSON.stringify(await tokens.list({ id: 'admin' }))).toBe(JSON.stringify([logins.listed]));
});

it('applies a cut-off of version 1', async () => {
  shortlyAfter(logins);
  const { who } = await open('logins-v1.sql', logins.secret);
  expect(await who({ headers: { cookie: logins.cookieBeforeCutoff } })).toBe('visitor');
  expect(await who({ headers: { cookie: logins.cookieAfterCutoff } })).toBe(7);
});

it('ends a session that was written before there were cut-offs', async () => {
  shortlyAfter(session);
  const { app, who, run } = await open('session-v1.sql', cookies.secretFile.secret);
  const request = { headers: { cookie: cookies.session } };
  expect(await who(request)).toBe(7);
  await run(app, (identity) => identity.logoutEverywhere({ id: 7 }));
  expect(await who(request)).toBe('visitor');
});

it('accepts a signed URL of version 1', async () => {
  shortlyAfter(signed);
  const { app, urlOf } = await tokenSite({ secrets: signed.secret });
  const path = urlOf((_, e) => e.services.get(SignedUrls).verify(e.request, { boundTo: signed.boundTo }));
  expect((await app.get(path + new URL(signed.url).search)).json()).toEqual({ value: true });
});
