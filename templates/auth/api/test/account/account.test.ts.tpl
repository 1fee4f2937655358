import { createTestApp, type TestApp } from 'belfry/testing';
import { afterEach, beforeEach, expect, it } from 'vitest';
import options from '../../{{optionsFile}}';

const password = 'the first password';
let app: TestApp;
let email: string;
let headers: { authorization: string };

beforeEach(async () => {
  app = await createTestApp(options, {
    config: { http: { baseUrl: 'https://example.com' }, db: { migrateOnBoot: true } },
  });
  // With DATABASE_URL, the tests share one database.
  email = `${crypto.randomUUID()}@example.com`;
  const { token } = (await app.post('/api/register', { json: { email, password } })).json() as { token: string };
  headers = { authorization: `Bearer ${token}` };
}, 30_000);
afterEach(() => app.close());

it('gives a new user a token, which works until the logout', async () => {
  expect((await app.get('/api/account', { headers })).json()).toMatchObject({ email });

  await app.post('/api/logout', { headers });
  expect((await app.get('/api/account', { headers })).status).toBe(401);
});

it('takes an address for the same, whatever its case and spaces', async () => {
  const json = { email: ` ${email.toUpperCase()} `, password };

  expect((await app.post('/api/register', { json })).status).toBe(409);
  expect((await app.post('/api/login', { json })).status).toBe(200);
});

it('refuses a wrong password, and limits the attempts', async () => {
  for (let attempt = 0; attempt < 8; attempt++)
    expect((await app.post('/api/login', { json: { email, password: 'a guess' } })).status).toBe(401);

  expect((await app.post('/api/login', { json: { email, password } })).status).toBe(429);
});

it('changes the password only for somebody who knows the current one', async () => {
  const next = 'the second password';
  const change = (currentPassword: string) =>
    app.post('/api/change-password', { headers, json: { currentPassword, password: next } });

  expect((await change('a guess')).status).toBe(403);
  expect((await change(password)).status).toBe(204);
  expect((await app.post('/api/login', { json: { email, password: next } })).status).toBe(200);
});

it('resets the password once, and revokes the tokens', async () => {
  await app.post('/api/forgot-password', { json: { email } });
  await expect.poll(() => app.mails, { timeout: 10_000 }).toHaveLength(1);
  const link = /https:\/\/example\.com(\/api\/reset-password\S+)/.exec(app.mails[0]!.text!)![1]!;
  const next = 'the second password';

  expect((await app.post(link, { json: { password: next } })).status).toBe(204);
  expect((await app.post(link, { json: { password: 'a third password' } })).status).toBe(410);
  expect((await app.get('/api/account', { headers })).status).toBe(401);
  expect((await app.post('/api/login', { json: { email, password: next } })).status).toBe(200);
});
