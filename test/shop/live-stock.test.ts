import { expect, it, onTestFinished } from 'vitest';
import { openStream, soon } from '../addons/live/live-site.ts';
import { launchChromium } from '../support/chromium.ts';
import { describeWith } from '../support/requirements.ts';
import { Products } from '../../modules/catalogue/services/products.ts';
import { startShop } from './running-shop.ts';

it('broadcasts the stock of an order, but not of one that fails', async () => {
  const shop = await startShop();
  const [client, customer] = [await openStream(shop.url, 'products/1'), await shop.customer()];
  await customer.addToCart(1);
  expect((await customer.checkOut({ paymentMethod: 'declined' })).status).not.toBe(302);
  await customer.addToCart(1);
  await customer.checkOut();
  await soon(() => expect(client.events).toEqual([{ event: 'product.stockChanged', data: '{"stock":23}' }]));
});

describeWith('chromium', "a product's page", () => {
  it('shows its stock live', { timeout: 120_000 }, async () => {
    const shop = await startShop();
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    const connected = () => page.waitForResponse('**/api/products/1');
    const shows = (text, buttons) =>
      soon(async () => {
        expect(await page.locator('#stock').innerText()).toBe(text);
        expect(await page.getByRole('button', { name: 'Add to cart' }).count()).toBe(buttons);
      });
    const setStock = (stock) => shop.app.services.get(Products).update(1, { stock });
    await Promise.all([connected(), page.goto(`${shop.url}/products/1`)]);
    await setStock(3);
    await shows('3 in stock', 1);
    await setStock(0);
    await shows('Sold out', 0);
    await setStock(8);
    await shows('8 in stock', 1);
  });
});
