import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import PostalMime from 'postal-mime';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startMariadb } from '../../support/mariadb.ts';
import { startPostgres } from '../../support/postgres.ts';
import { describeWith } from '../../support/requirements.ts';
import { tempFolder } from '../../support/temp-folder.ts';
import { belfry, expectRefusal, expectSuccess, filesOf, launch, newApp, PATIENCE, startBelfry } from '../run-belfry.ts';
import { linkPackages } from './link-packages.ts';

const SLOW = { timeout: 120_000 };
const LAYOUT = 'modules/application/view/layout/layout.eta';
const ADA = { email: 'ada@example.com', password: 'the first password' };

async function withAuth(root: string) {
  const { stdout } = expectSuccess(await belfry(['make', 'auth', '--no-install'], root));
  linkPackages(root);
  return { root, stdout };
}

async function newApi() {
  const root = tempFolder();
  expectSuccess(await belfry(['new', '.', '--api', '--no-install'], root));
  return root;
}

function runOwnTests(root: string, env = {}) {
  return launch(process.execPath, ['node_modules/vitest/vitest.mjs', 'run', '--maxWorkers=1'], root, env).ended;
}

function post(url: string, body: object, headers = {}) {
  return fetch(url, {
    method: 'POST',
    body: JSON.stringify(body),
    headers: { 'content-type': 'application/json', ...headers },
  });
}

/** The two kinds of application share their services, and an API is the easier one to call. */
async function expectSafeReset(env = {}) {
  const { root } = await withAuth(await newApi());
  const server = startBelfry(['dev'], root, env);
  const url = await server.address();
  const registrations = await Promise.all([1, 2, 3].map(() => post(`${url}/api/register`, ADA)));
  expect(registrations.map(({ status }) => status).toSorted()).toEqual([201, 409, 409]);

  const answers: unknown[] = [];
  for (const email of ['nobody@example.com', ' ADA@example.com']) {
    const response = await post(`${url}/api/forgot-password`, { email }, { 'x-forwarded-host': 'other.example' });
    answers.push([response.status, await response.text()]);
  }
  expect(answers).toEqual([answers[1], [202, '']]);
  const mail = await vi.waitFor(() => {
    const name = readdirSync(join(root, 'data/mail')).find((each) => each.endsWith('.eml'))!;
    return PostalMime.parse(readFileSync(join(root, 'data/mail', name)));
  }, PATIENCE);
  const [link, token] = /http\S+token=(\w{64})/.exec(mail.text!)!;
  expect(link).toBe(`${url}/api/reset-password?token=${token}`);

  const resets = await Promise.all([1, 2, 3].map((n) => post(link, { password: `new password ${n}` })));
  expect(resets.map(({ status }) => status).toSorted()).toEqual([204, 410, 410]);
  const password = `new password ${resets.findIndex(({ ok }) => ok) + 1}`;
  expect((await post(`${url}/api/login`, { ...ADA, password })).status).toBe(200);
  expect((await post(`${url}/api/reset-password`, { password })).status).toBe(410);

  const { stdout, stderr } = await server.stop();
  expect(stdout).toContain('/api/reset-password');
  expect(stdout + stderr).not.toContain(token);
  expect(readdirSync(join(root, 'data/mail'))).toHaveLength(1);
  const stored = Object.entries(filesOf(join(root, 'data'))).filter(([file]) => !file.startsWith('mail'));
  expect(JSON.stringify(stored)).not.toContain(token);
}

it('mails a reset link that works once, and is neither stored nor logged', SLOW, () => expectSafeReset());

for (const [name, start] of [
  ['postgres', startPostgres],
  ['mariadb', startMariadb],
] as const) {
  describeWith(name, `on ${name}`, () => {
    it('passes its own tests, and uses a reset link once', SLOW, async () => {
      const server = await start();
      onTestFinished(() => server.stop());
      const { root } = await withAuth(await newApp());
      expectSuccess(await runOwnTests(root, { DATABASE_URL: await server.createDatabase() }));
      await expectSafeReset({ DATABASE_URL: await server.createDatabase() });
    });
  });
}

it('gives an API with no pages and no sessions, which passes its own checks', SLOW, async () => {
  const root = await newApi();
  for (const line of ['module blog', 'controller post'])
    expectSuccess(await belfry(['make', ...line.split(' ')], root));
  expect(Object.keys(filesOf(root)).filter((file) => /\.(eta|css)$/.test(file))).toEqual([]);
  await withAuth(root);
  expect(filesOf(root)['config/autoload/global.ts']).toContain('auth: { session: false }');
  expectSuccess(await belfry(['typecheck'], root));
  expectSuccess(await belfry(['check'], root));
  expectSuccess(await runOwnTests(root));
});

it('does not boot in production without a base URL', SLOW, async () => {
  const { root } = await withAuth(await newApp());
  const env = { NODE_ENV: 'production', SESSION_SECRET: crypto.randomUUID(), SMTP_URL: 'smtp://127.0.0.1:1' };
  expectRefusal(await belfry(['start'], root, env), 'Set APP_URL');
  await startBelfry(['start'], root, { ...env, APP_URL: 'https://example.com' }).address();
});

it('gives an application from Belfry 0.1 a navigation and a base URL', async () => {
  const { root, stdout } = await withAuth(
    await newApp({
      'public/css/site.css': 'body { margin: 0 }',
      [LAYOUT]: '  <header><a href="/">Site</a></header>\r\n<%~ it.content %>\r\n',
      'config/autoload/global.ts': "import { defineConfig } from 'belfry';\nexport default defineConfig({});\n",
    }),
  );
  expect(stdout).toContain('does not style the form helpers');
  expect(filesOf(root)[LAYOUT]).toMatch(/<nav>\r\n +<%~ await includeAsync\('account\/menu'\) %>\r\n +<\/nav>\r\n/);
  expect(filesOf(root)[LAYOUT]).toMatch(/flashMessages[^]*it\.content/);
  expect(filesOf(root)['config/autoload/global.ts']).toContain('http: { baseUrl: process.env.APP_URL }');
});

it('prints the lines for a layout that it does not understand', async () => {
  const { root, stdout } = await withAuth(await newApp({ [LAYOUT]: "<%~ include('frame') %>" }));
  expect(stdout).toMatch(/flashMessages[^]*includeAsync\('account\/menu'\)/);
  expect(filesOf(root)[LAYOUT]).toBe("<%~ include('frame') %>");
});

it.each([
  ['modules/people/module.ts', 'providers: [{ token: UserProvider }]', 'has accounts already'],
  ['modules/account/module.ts', '', 'modules/account already exists'],
  ['modules/application/migrations.ts', "db.schema.createTable('users')", 'creates the table "users"'],
  ['modules/people/module.ts', "{ enter: route.form('/login', A, 'b') }", 'has a route for /login'],
  ['modules/people/module.ts', "{ account: route.get('/me', A, 'b') }", 'has a route named "account"'],
  ['test/account/account.test.ts', 'mine', 'account.test.ts already exists'],
  ['notes.txt', 'There is no npm on the PATH.', 'BELFRY_NPM_FAILED'],
])('refuses an application whose %s is %j, and changes nothing', async (file, text, words) => {
  const root = await newApp({ [file]: text });
  const before = filesOf(root);
  expectRefusal(await belfry(['make', 'auth'], root, { PATH: root }), words);
  expect(filesOf(root)).toEqual(before);
});
