import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, readdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { belfry, BIN, CHECKOUT, expectRefusal, expectSuccess, filesOf, startBelfry } from '../cli/run-belfry.ts';
import { startSmtp } from '../support/smtp.ts';
import { tempFolder } from '../support/temp-folder.ts';
import { PASSWORD, ShopClient } from './shop-client.ts';

const NOTHING_SET_UP = {
  DATA_DIR: undefined,
  DATABASE_URL: '',
  REDIS_URL: '',
  SMTP_URL: '',
  SESSION_SECRET: '',
  ADMIN_PASSWORD: '',
};
const SLOW = { timeout: 120_000 };

/** The shop as a fresh clone has it: without a developer's data and local configuration. */
function freshShop(): string {
  const root = tempFolder({ 'package.json': '{ "type": "module" }' });
  for (const path of ['config/application.ts', 'config/autoload/global.ts', 'modules', 'public', 'tsconfig.json'])
    cpSync(join(CHECKOUT, path), join(root, path), { recursive: true });
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(CHECKOUT, join(root, 'node_modules/belfry'));
  for (const name of ['kysely', 'nodemailer', 'zod'])
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(root, 'node_modules', name));
  return root;
}

it('starts with nothing set up, and keeps users, sessions and orders when it is killed', SLOW, async () => {
  const root = freshShop();
  const sources = filesOf(root);
  const first = startBelfry(['start'], root, NOTHING_SET_UP);
  const ada = new ShopClient(await first.address());
  expect((await ada.get('/_belfry')).status).toBe(404);
  await ada.register('ada@example.com');
  await ada.addToCart(1, 2);
  await ada.checkOut();
  await expect.poll(() => readdirSync(join(root, 'data/mail')).join(), { timeout: 20_000 }).toContain('.eml');
  await ada.addToCart(2);
  await first.stop('SIGKILL');

  const second = startBelfry(['start'], root, NOTHING_SET_UP);
  const url = await second.address();
  expect((await ada.at(url).get('/account')).body).toMatch(/Cart \(1\).*ada@example\.com.*Order 1.*€48\.00/s);
  expect((await new ShopClient(url).logIn('ada@example.com')).location).toBe('/account');
  expectSuccess(await second.stop());
  const outsideData = Object.entries(filesOf(root)).filter(([path]) => !path.startsWith('data/'));
  expect(Object.fromEntries(outsideData)).toEqual(sources);
});

it('mails through SMTP_URL, from MAIL_FROM', SLOW, async () => {
  const smtp = await startSmtp();
  onTestFinished(() => smtp.close());
  const env = { ...NOTHING_SET_UP, SMTP_URL: smtp.url, MAIL_FROM: 'bells@shop.example' };
  const ada = new ShopClient(await startBelfry(['start'], freshShop(), env).address());
  await ada.register('ada@example.com');
  await ada.addToCart(1);
  await ada.checkOut();
  await expect
    .poll(() => smtp.messages, { timeout: 20_000 })
    .toMatchObject([{ from: 'bells@shop.example', to: ['ada@example.com'] }]);
});

it('has devtools under belfry dev', SLOW, async () => {
  const dev = startBelfry(['dev'], freshShop(), NOTHING_SET_UP);
  const visitor = new ShopClient(await dev.address());
  expect((await visitor.get('/products/1')).body).toContain('Brass hand bell');
  expect((await visitor.get('/_belfry')).body).toContain('/products/1');
});

it('creates an admin by command, with no default password, and promotes no account', SLOW, async () => {
  const root = freshShop();
  const create = (email, ADMIN_PASSWORD) =>
    belfry(['admin:create', email], root, { ...NOTHING_SET_UP, ADMIN_PASSWORD });
  const createFromInput = (email, input) => {
    const env = { ...process.env, ...NOTHING_SET_UP };
    const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, 'admin:create', email], {
      cwd: root,
      env,
      input,
      encoding: 'utf8',
      timeout: 60_000,
    });
    return { code: status, stdout, stderr };
  };
  expectRefusal(createFromInput('ada@example.com', ''), 'password: Use at least 8 characters.');
  expectSuccess(createFromInput(' Ada@Example.com', `${PASSWORD}\r\n`));
  expectSuccess(await create('bob@example.com', PASSWORD));

  const url = await startBelfry(['start'], root, NOTHING_SET_UP).address();
  const eve = new ShopClient(url);
  await eve.register('eve@example.com');
  expectRefusal(await create('eve@example.com', PASSWORD), 'already has an account');
  expect((await eve.get('/admin/products')).status).toBe(403);
  for (const email of ['ada@example.com', 'bob@example.com']) {
    const admin = new ShopClient(url);
    await admin.logIn(email);
    expect((await admin.get('/admin/products')).status).toBe(200);
  }
});

it('prints its OpenAPI document, and a token for an admin only', SLOW, async () => {
  const root = freshShop();
  const run = (...args) => belfry(args, root, { ...NOTHING_SET_UP, ADMIN_PASSWORD: PASSWORD });
  expect(Object.keys(JSON.parse((await run('openapi')).stdout).paths)).toEqual(['/api/products', '/api/products/{id}']);
  expectSuccess(await run('openapi', '--types', '--out', 'client/api.d.ts'));
  expect(filesOf(root)['client/api.d.ts']).toContain('export interface paths');

  expect(await run('admin:token', 'ada@example.com')).toMatchObject({
    stdout: '',
    stderr: expect.stringContaining('is not an admin'),
  });
  expectSuccess(await run('admin:create', 'ada@example.com'));
  const headers = { authorization: `Bearer ${(await run('admin:token', 'Ada@example.com')).stdout.trim()}` };
  const url = await startBelfry(['start'], root, NOTHING_SET_UP).address();
  const remove = async (id) => (await fetch(`${url}/api/products/${id}`, { method: 'DELETE', headers })).status;
  expect(await remove(1)).toBe(204);
  expectSuccess(await run('admin:token', 'ada@example.com', '--revoke'));
  expect(await remove(2)).toBe(401);
});
