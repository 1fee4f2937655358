import { expect, it, onTestFinished, vi } from 'vitest';
import { launchChromium } from '../support/chromium.ts';
import { describeWith } from '../support/requirements.ts';
import { readMail, startShop } from './running-shop.ts';
import { PASSWORD } from './shop-client.ts';

it('keeps the chosen language, and leads back only to its own pages', async () => {
  const visitor = (await startShop()).visitor();
  expect((await visitor.get('/language/de?back=%2Fcart')).location).toBe('/cart');
  expect((await visitor.get('/cart')).body).toContain('Ihr Warenkorb ist leer');
  expect((await visitor.get('/products/999')).body).toContain('Dieses Produkt gibt es nicht.');
  for (const back of ['//example.com', '/\\example.com', '/\t/example.com', 'https://example.com'])
    expect((await visitor.get(`/language/en?back=${encodeURIComponent(back)}`)).location).toBe('/');
  expect((await visitor.get('/language/fr')).status).toBe(404);
});

it("translates the messages of the admin's form", async () => {
  const admin = await (await startShop()).admin();
  await admin.get('/language/de');
  const fields = { name: '', description: 'x'.repeat(2001), price: 'x', stock: '-1' };
  const { body } = await admin.submit('/admin/products/new', '/admin/products/new', fields);
  const errors = [...body.matchAll(/class="field-error">([^<]*)/g)].map(([, text]) => text);
  expect(errors).toEqual(Array(4).fill(expect.stringMatching(/^(?:Geben|Verwenden) Sie/)));
});

describeWith('chromium', 'the shop in a German browser', () => {
  it('takes an order in German, and mails the confirmation in German', { timeout: 120_000 }, async () => {
    const shop = await startShop();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ baseURL: shop.url, locale: 'de-AT' });
    const text = () => page.locator('main').innerText();
    async function click(role: 'link' | 'button', name: string) {
      await Promise.all([page.waitForEvent('load'), page.getByRole(role, { name }).first().click()]);
      // German words are longer, and must still fit a phone.
      await page.setViewportSize({ width: 375, height: 800 });
      expect(await page.evaluate('document.documentElement.scrollWidth'), page.url()).toBeLessThanOrEqual(375);
    }
    async function register(email: string) {
      await page.getByLabel('E-Mail-Adresse').fill(email);
      await page.getByLabel('Passwort').fill(PASSWORD);
      await click('button', 'Registrieren');
    }

    await page.goto('/register');
    await register('ada');
    expect(await text()).toContain('Geben Sie eine E-Mail-Adresse ein');
    await register('ada@example.com');
    await click('link', 'Katalog');
    expect(await text()).toMatch(/30 Produkte.*\d,\d\d\s€/s);
    await click('button', 'In den Warenkorb');
    await click('link', 'Zur Kasse');
    await click('button', 'Bestellen und');
    expect(await text()).toMatch(/Vielen Dank.*Aufgegeben am \d\d\.\d\d\.\d{4}/s);

    await vi.waitFor(async () => expect(await shop.mailFiles()).toHaveLength(1), 20_000);
    const mail = readMail((await shop.mailFiles())[0]);
    expect(mail.headers.subject).toBe('Ihre Bestellung 1 bei Belfry Bells');
    expect(mail.text).toMatch(/Insgesamt bezahlt: [\d.]+,\d\d\s€/);

    await click('link', 'English');
    expect(await text()).toMatch(/Order 1.*Placed on \d+ \w+ \d{4}/s);
  });
});
