import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser, Page } from 'playwright-core';
import PostalMime from 'postal-mime';
import { expect, it, onTestFinished, vi } from 'vitest';
import { BIN, launch, PATIENCE, save } from '../cli/run-belfry.ts';
import { launchChromium } from '../support/chromium.ts';
import { freePort } from '../support/free-port.ts';
import { describeWith } from '../support/requirements.ts';
import { tempFolder } from '../support/temp-folder.ts';
import { run } from './outside-checkout.ts';

async function newWithAuth(...flags: string[]) {
  const root = tempFolder();
  await run(root, process.execPath, BIN, 'new', '.', ...flags);
  await run(root, 'npm', 'run', 'belfry', '--', 'make', 'auth');
  await run(root, 'npm', 'test');
  await run(root, 'npm', 'run', 'typecheck');
  await run(root, 'npm', 'run', 'belfry', '--', 'check');
  return root;
}

async function submit(page: Page, button: string, fields: Record<string, string> = {}) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label, { exact: true }).fill(value);
  await page.getByRole('button', { name: button }).click();
  await page.waitForLoadState();
}

/** Goes through every page, on two phones that run no JavaScript. */
async function expectAccounts(browser: Browser, url: string, root: string, Email: string) {
  const device = { baseURL: url, javaScriptEnabled: false, viewport: { width: 360, height: 700 } };
  const [first, second] = [await browser.newPage(device), await browser.newPage(device)];
  rmSync(join(root, 'data/mail'), { recursive: true, force: true });

  await first.goto('/');
  await first.getByRole('link', { name: 'Register' }).click();
  await submit(first, 'Register', { Email, Password: 'the first password' });
  expect(await first.textContent('header')).toContain(Email);
  await submit(first, 'Change password', {
    'Current password': 'the first password',
    'New password': 'the second one',
  });
  expect(await first.getByRole('status').textContent()).toContain('changed');

  await second.goto('/account');
  await second.getByRole('link', { name: 'Forgot your password?' }).click();
  await submit(second, 'Send the link', { Email });
  const mail = await vi.waitFor(() => {
    const name = readdirSync(join(root, 'data/mail')).find((each) => each.endsWith('.eml'))!;
    return PostalMime.parse(readFileSync(join(root, 'data/mail', name)));
  }, PATIENCE);
  const link = /http\S+/.exec(mail.text!)![0];
  expect(link).toContain(`${url}/reset-password`);
  await second.goto(link);
  await submit(second, 'Save the password', { 'New password': 'the third password' });
  expect((await first.goto(link))!.status()).toBe(410);
  expect(await first.textContent('header')).not.toContain(Email);

  await submit(second, 'Log out');
  await submit(second, 'Log in', { Email: Email.toUpperCase(), Password: 'the third password' });
  expect(await second.textContent('main')).toContain(Email);
}

describeWith('chromium', '`belfry make auth`', () => {
  it('gives a site accounts, in development and from a build', async () => {
    const root = await newWithAuth();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());

    const dev = launch('npm', ['run', 'dev'], root);
    await expectAccounts(browser, await dev.address(), root, 'ada@example.com');
    await dev.stop();

    const port = String(await freePort());
    save(root, '.env', `APP_URL=http://127.0.0.1:${port}\nSESSION_SECRET=${crypto.randomUUID()}\n`);
    save(root, 'config/autoload/local.yaml', 'mail: { smtpUrl: false }\n');
    await run(root, 'npm', 'run', 'build');
    rmSync(join(root, 'modules'), { recursive: true });
    const built = launch(process.execPath, ['build/server.js'], root, { NODE_ENV: 'production', PORT: port });
    await expectAccounts(browser, await built.address(), root, 'grace@example.com');
  });

  it('gives an API tokens, and a page that documents them', async () => {
    const root = await newWithAuth('--api');
    await run(root, 'npm', 'run', 'build');
    const url = await launch(process.execPath, ['build/server.js'], root).address();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ baseURL: url });

    await page.goto('/api/docs');
    await page.getByText('Revoke the token of this request').waitFor();
    const data = { email: 'ada@example.com', password: 'a long password' };
    const { token } = await (await page.request.post('/api/register', { data })).json();
    const account = await page.request.get('/api/account', { headers: { authorization: `Bearer ${token}` } });
    expect(await account.json()).toEqual({ id: 1, email: data.email });
    expect(await page.context().cookies()).toEqual([]);
  });
});
