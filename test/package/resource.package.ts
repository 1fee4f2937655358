import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import PostalMime from 'postal-mime';
import { expect, it, onTestFinished, vi } from 'vitest';
import { BIN, launch, PATIENCE } from '../cli/run-belfry.ts';
import { launchChromium } from '../support/chromium.ts';
import { freePort } from '../support/free-port.ts';
import { describeWith } from '../support/requirements.ts';
import { startSmtp } from '../support/smtp.ts';
import { tempFolder } from '../support/temp-folder.ts';
import { run } from './outside-checkout.ts';

const TICKET = 'ticket title:string body:text due:date:optional urgent:boolean status:open,closed --owned';

/** Opens a browser without JavaScript, and registers in it. */
async function register(browser, baseURL: string, email: string) {
  const page = await (await browser.newContext({ baseURL, javaScriptEnabled: false })).newPage();
  await page.goto('/register');
  await submit(page, 'Register', { email, password: 'the first password' });
  return page;
}

async function submit(page, button: string, fields: Record<string, string> = {}) {
  for (const [name, value] of Object.entries(fields)) await page.locator(`main [name=${name}]`).fill(value);
  const loaded = page.waitForEvent('load');
  await page.locator('main').getByRole('button', { name: button }).click();
  await loaded;
}

async function addTicket(page, title: string) {
  await page.getByRole('link', { name: 'Tickets', exact: true }).click();
  await page.getByRole('link', { name: 'New ticket' }).click();
  await page.getByLabel('Urgent').check();
  await page.getByLabel('Status').selectOption('open');
  await submit(page, 'Save', { title, body: 'It does not ring.', due: '2030-01-31' });
  return page.url();
}

async function useHelpdesk(browser, server, smtp, name: string) {
  const url = await server.address();
  const email = `${name}@example.com`;
  const page = await register(browser, url, email);
  const texts = (selector: string) => page.locator(selector).allTextContents();

  await addTicket(page, 'Loose rope');
  const ticket = await addTicket(page, 'Cracked bell');
  expect(await texts('dd')).toEqual(['It does not ring.', '2030-01-31', 'Yes', 'open']);
  await page.getByRole('link', { name: 'Edit' }).click();
  await page.getByLabel('Urgent').uncheck();
  await submit(page, 'Save', { title: 'Cracked tenor bell', due: '' });
  expect(await texts('dd')).toEqual(['It does not ring.', '–', 'No', 'open']);

  await page.goto('/tickets');
  await submit(page, 'Search', { q: 'TENOR' });
  expect(await texts('td a')).toEqual(['Cracked tenor bell']);

  const stranger = await register(browser, url, `other-${email}`);
  for (const path of [ticket, `${ticket}/edit`]) expect((await stranger.goto(path)).status()).toBe(403);
  await stranger.goto('/tickets');
  expect(await stranger.locator('.empty').textContent()).toBe('No tickets yet.');

  await page.goto(ticket);
  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await submit(page, 'Yes, delete it');
  expect(await texts('td a')).toEqual(['Loose rope']);

  await stranger.context().clearCookies();
  await stranger.goto('/forgot-password');
  await submit(stranger, 'Send the link', { email });
  const mail = await vi.waitUntil(() => smtp.messages.find(({ to }) => to.includes(email)), PATIENCE);
  await stranger.goto(/http\S+/.exec((await PostalMime.parse(mail.raw)).text!)![0]);
  await submit(stranger, 'Save the password', { password: 'the second password' });
  await page.goto('/tickets');
  expect(page.url()).toBe(`${url}/login`);
  await submit(page, 'Log in', { email, password: 'the second password' });
  expect(await texts('td a')).toEqual(['Loose rope']);
  await server.stop();
}

describeWith('chromium', 'a helpdesk from four commands', () => {
  it('passes its own checks, and works in a browser in development and when built', async () => {
    const folder = tempFolder();
    const root = join(folder, 'helpdesk');
    const belfry = (line: string) => run(root, 'npm', 'run', 'belfry', '--', ...line.split(' '));
    await run(folder, process.execPath, BIN, 'new', 'helpdesk');
    await belfry('make auth');
    await belfry(`make resource ${TICKET}`);

    const tests = await run(root, 'npm', 'test', '--', '--reporter=tap-flat', '--maxWorkers=1');
    expect(tests.stdout.match(/^ok .*tickets\.test\.ts/gm)).toHaveLength(6);
    await run(root, 'npm', 'run', 'typecheck');
    await belfry('check');

    const smtp = await startSmtp();
    onTestFinished(() => smtp.close());
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const mail = { SMTP_URL: smtp.url, MAIL_FROM: 'helpdesk@example.com' };
    await useHelpdesk(browser, launch('npm', ['run', 'dev'], root, mail), smtp, 'ada');

    await run(root, 'npm', 'run', 'build');
    const port = await freePort();
    const production = {
      ...mail,
      NODE_ENV: 'production',
      PORT: String(port),
      APP_URL: `http://127.0.0.1:${port}`,
      SESSION_SECRET: randomBytes(32).toString('base64url'),
      DATA_DIR: join(folder, 'data'),
    };
    await useHelpdesk(browser, launch(process.execPath, ['build/server.js'], root, production), smtp, 'bob');
  });
});
