import { Database } from 'belfry/db';
import { createTestApp, type TestApp, type TestClient } from 'belfry/testing';
import { afterEach, beforeEach, expect, it } from 'vitest';
import options from '../../{{optionsFile}}';

const password = 'the first password';
let app: TestApp;
let email: string;

beforeEach(async () => {
  app = await createTestApp(options, {
    config: { http: { baseUrl: 'https://example.com' }, db: { migrateOnBoot: true } },
  });
  // With DATABASE_URL, the tests share one database.
  email = `${crypto.randomUUID()}@example.com`;
  await submit(app, '/register', { email, password });
}, 30_000);
afterEach(() => app.close());

async function submit(client: TestClient, url: string, fields: Record<string, string>) {
  const { hiddenFields } = await client.get(url);
  return client.post(url, { form: { ...hiddenFields, ...fields } });
}

async function requestResetLink() {
  await submit(app.newClient(), '/forgot-password', { email });
  await expect.poll(() => app.mails, { timeout: 10_000 }).toHaveLength(1);
  return /https:\/\/example\.com(\/reset-password\S+)/.exec(app.mails[0]!.text!)![1]!;
}

it('logs a new user in, and out again', async () => {
  const page = await app.get('/account');
  expect(page.body).toContain(email);

  await app.post('/logout', { form: page.hiddenFields });
  expect((await app.get('/account')).redirect).toBe('/login');
});

it('takes an address for the same, whatever its case and spaces', async () => {
  const fields = { email: ` ${email.toUpperCase()} `, password };

  expect((await submit(app.newClient(), '/register', fields)).status).toBe(422);
  expect((await submit(app.newClient(), '/login', fields)).redirect).toBe('/account');
});

it('refuses a wrong password, and limits the attempts', async () => {
  const client = app.newClient();
  for (let attempt = 0; attempt < 8; attempt++)
    expect((await submit(client, '/login', { email, password: 'a guess' })).status).toBe(422);

  expect((await submit(client, '/login', { email, password })).status).toBe(429);
});

it('changes the password only for somebody who knows the current one', async () => {
  const next = 'the second password';

  expect((await submit(app, '/account', { currentPassword: 'a guess', password: next })).status).toBe(422);
  expect((await submit(app, '/account', { currentPassword: password, password: next })).redirect).toBe('/account');
  expect((await submit(app.newClient(), '/login', { email, password: next })).redirect).toBe('/account');
});

it('resets the password once, and ends the other sessions', async () => {
  const link = await requestResetLink();
  const next = 'the second password';

  expect((await submit(app.newClient(), link, { password: next })).redirect).toBe('/account');
  expect((await app.get('/account')).redirect).toBe('/login');
  expect((await app.get(link)).status).toBe(410);
  expect((await submit(app.newClient(), '/login', { email, password: next })).redirect).toBe('/account');
});

it('refuses a reset link that has expired', async () => {
  const link = await requestResetLink();
  const db = app.application.services.get(Database);
  await db.updateTable('users').set({ resetExpiresAt: Date.now() }).where('email', '=', email).execute();

  expect((await app.get(link)).status).toBe(410);
});
