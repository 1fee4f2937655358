import { rmSync } from 'node:fs';
import type { Page } from 'playwright-core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { codeBlocks } from '../../scripts/manual.js';
import { PATIENCE, save } from '../cli/run-belfry.ts';
import { launchChromium } from '../support/chromium.ts';
import { describeWith } from '../support/requirements.ts';
import { tempFolder } from '../support/temp-folder.ts';
import { copyOfCheckout } from './outside-checkout.ts';
import { Reader, sections } from './tutorial-reader.ts';

const RULES = 'config/autoload/rules.global.ts';

const shows = (page: Page, text: string) =>
  vi.waitFor(async () => expect(await page.locator('body').innerText()).toContain(text), PATIENCE);

async function submit(page: Page, button: string, fields: Record<string, string> = {}) {
  for (const [name, value] of Object.entries(fields)) await page.locator(`main [name=${name}]`).fill(value);
  const loaded = page.waitForEvent('load');
  await page.locator('main').getByRole('button', { name: button }).click();
  await loaded;
}

async function register(page: Page, email: string) {
  await page.goto('/register');
  await submit(page, 'Register', { email, password: 'a long password' });
}

async function addTicket(page: Page, title: string) {
  await page.goto('/tickets/new');
  await page.getByLabel('Status').selectOption('open');
  await submit(page, 'Save', { title, body: 'It does not ring.' });
}

async function deleteFirstTicket(page: Page) {
  await page.goto('/tickets/1');
  await page.getByRole('button', { name: 'Delete', exact: true }).click();
  await submit(page, 'Yes, delete it');
}

/** What the prose of each section tells the reader to do in the browser, and what it promises. */
const IN_BROWSER: Record<string, (page: Page, reader: Reader) => Promise<void>> = {
  async 'Generate the helpdesk'(page) {
    await register(page, 'ada@example.com');
    await addTicket(page, 'Cracked bell');
  },

  async 'Add a rule in a config file'(page, reader) {
    await deleteFirstTicket(page);
    await shows(page, 'Close the ticket before you delete it.');

    const rules = reader.read(RULES);
    save(reader.cwd, RULES, rules.replace("target: 'tickets'", "target: 'tikets'"));
    await shows(page, 'Did you mean "tickets"?');
    save(reader.cwd, RULES, rules);
    await shows(page, 'Cracked bell');
  },

  async 'See what runs'(page) {
    await deleteFirstTicket(page);
    await page.goto('/_belfry');
    await page.getByRole('row').filter({ hasText: 'POST' }).getByRole('link', { name: '/tickets/1/delete' }).click();
    await shows(page, 'rules.keep-open');
    const timeline = await page.locator('body').innerText();
    expect(timeline).toMatch(/rules\.keep-open[^]*?answered[^]*?from "tickets"[^]*?belfry\.action[^]*?skipped/);
  },

  async 'Queue a mail'(page, reader) {
    await addTicket(page, 'Loose rope');
    await vi.waitFor(async () => {
      await page.goto('/_belfry/mail');
      expect(await page.locator('body').innerText()).toContain('Ticket 2: Loose rope');
    }, PATIENCE);
    await page.getByRole('link', { name: 'Ticket 2: Loose rope' }).click();
    await shows(page, `${await reader.server.address()}/tickets/2`);
  },

  async 'Make the page live'(page, reader) {
    const other = await page.context().newPage();
    const stream = other.waitForResponse((response) => response.url().includes('/_live'));
    await other.goto('/tickets/1');
    expect((await stream).status()).toBe(200);

    await page.goto('/tickets/1/edit');
    await page.getByLabel('Status').selectOption('closed');
    await submit(page, 'Save');
    await shows(other, 'closed');

    const browser = page.context().browser()!;
    const stranger = await browser.newPage({ baseURL: await reader.server.address() });
    await register(stranger, 'bob@example.com');
    expect((await stranger.goto((await stream).url()))!.status()).toBe(403);

    await deleteFirstTicket(page);
    await shows(page, 'The ticket has been deleted.');
  },
};

it('starts from the commands that the README shows', () => {
  const [alias, generate] = codeBlocks('docs/tutorial.md');
  const readme = codeBlocks('README.md').map(({ code }) => code);

  expect(readme.join('')).toContain(/^alias .*/m.exec(alias.code)![0]);
  expect(readme.join('')).toContain(generate.code);
});

describeWith('chromium', 'the tutorial', () => {
  it('leads from a clone to a live helpdesk, followed word for word', async () => {
    const folder = tempFolder();
    const clone = copyOfCheckout(folder);
    const reader = new Reader(folder);
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    let page: Page | undefined;
    expect(sections().map(({ title }) => title)).toEqual(expect.arrayContaining(Object.keys(IN_BROWSER)));

    for (const { title, steps } of sections()) {
      // A page that stayed open would reload in the middle of the test's next click.
      await page?.goto('about:blank');
      for (const step of steps) await reader.follow(step);
      if (!(title in IN_BROWSER)) continue;
      // The application has its own copy of Belfry.
      rmSync(clone, { recursive: true, force: true });
      page ??= await (await browser.newContext({ baseURL: await reader.server.address() })).newPage();
      await IN_BROWSER[title](page, reader);
    }
  });
});
