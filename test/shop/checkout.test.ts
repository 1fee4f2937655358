import { expect, it, vi } from 'vitest';
import { Passwords } from 'belfry/auth';
import options from '../../config/application.ts';
import { PAYMENT_PROVIDER } from '../../modules/payment/services/payment-provider.ts';
import { describeOnEachDatabase, type Shop, startShop } from './running-shop.ts';

function watchProvider(shop: Shop) {
  const provider = shop.app.services.get(PAYMENT_PROVIDER);
  return { charge: vi.spyOn(provider, 'charge'), refund: vi.spyOn(provider, 'refund') };
}

/** It closes the shop, which lets every queued mail go out. */
async function expectNothingKept(shop: Shop) {
  for (const table of ['orders', 'order_lines', 'payments']) expect(await shop.rows(table)).toEqual([]);
  expect((await shop.product(1)).stock).toBe(25);
  await shop.app.close();
  expect((await shop.mailFiles()).filter((mail) => mail.includes('To: ada@'))).toEqual([]);
}

it('orders the listeners of an order by name, whatever the order of the modules', async () => {
  const { app } = await startShop({}, options.modules.toReversed());
  expect(app.events.listeners('order.placed').map(({ name }) => name)).toEqual([
    'stock.reserve',
    'payment.charge',
    'confirmation.send',
  ]);
});

describeOnEachDatabase('the checkout', (start) => {
  it('reserves the stock, charges and confirms, in that order', async () => {
    const shop = await start();
    const { charge } = watchProvider(shop);
    expect(shop.app.events.listeners('order.placed').map(({ name }) => name)).toEqual([
      'stock.reserve',
      'payment.charge',
      'confirmation.send',
    ]);
    const ada = await shop.customer();
    await ada.addToCart(1, 2);
    await ada.addToCart(3);
    expect((await ada.get('/checkout')).body).toContain('demonstration payment provider');

    expect((await ada.checkOut()).location).toBe('/orders/1');
    expect(charge.mock.calls).toEqual([[{ amountCents: 2 * 2400 + 1499, method: 'accepted', description: 'Order 1' }]]);
    expect([(await shop.product(1)).stock, (await shop.product(3)).stock]).toEqual([23, 24]);
    expect((await ada.get('/account')).body).toMatch(/Order 1.*€62\.99/s);
    expect((await ada.get('/checkout')).location).toBe('/cart');
    await expect.poll(() => shop.mailFiles(), { timeout: 10_000 }).toHaveLength(1);
    expect((await (await shop.customer('bob@example.com')).get('/orders/1')).status).toBe(404);
  });

  it('keeps nothing and charges nothing when one product runs short', async () => {
    const shop = await start();
    const { charge } = watchProvider(shop);
    const ada = await shop.customer();
    await ada.addToCart(1);
    await ada.addToCart(2, 26);
    const { status, body } = await ada.checkOut();
    expect(status).toBe(409);
    expect(body).toContain('enough of “Brass door bell”');
    expect(charge).not.toHaveBeenCalled();
    await expectNothingKept(shop);
  });

  it('keeps nothing but the cart and the form when the payment is declined', async () => {
    const shop = await start();
    const { refund } = watchProvider(shop);
    const ada = await shop.customer();
    await ada.addToCart(1);
    const { status, body } = await ada.checkOut({ paymentMethod: 'declined', note: 'On Friday' });
    expect(status).toBe(402);
    expect(body).toMatch(/was declined.*Brass hand bell.*"declined" selected.*>On Friday</s);
    expect(refund).not.toHaveBeenCalled();
    await expectNothingKept(shop);
  });

  it('refunds the charge, and sends no confirmation, when a later listener fails', async () => {
    const listener = () => Promise.reject(new Error('The ledger is full.'));
    const shop = await start({ listeners: [{ event: 'order.placed', after: 'confirmation.send', listener }] });
    const { charge, refund } = watchProvider(shop);
    const ada = await shop.customer();
    await ada.addToCart(1);
    const { status, body } = await ada.checkOut();
    expect(status).toBe(500);
    expect(body).not.toContain('ledger');
    expect(refund.mock.calls).toEqual([[await charge.mock.results[0].value]]);
    await expectNothingKept(shop);
  });

  it('names the charge in the log when its refund fails too', async () => {
    const listener = () => Promise.reject(new Error('The ledger is full.'));
    const shop = await start({ listeners: [{ event: 'order.placed', after: 'payment.charge', listener }] });
    const { charge, refund } = watchProvider(shop);
    refund.mockRejectedValue(new Error('The provider is down.'));
    const ada = await shop.customer();
    await ada.addToCart(1);
    await ada.checkOut();
    expect(shop.log.join('')).toContain(`The charge ${await charge.mock.results[0].value} has no order`);
  });

  it('sells exactly the last 10 to 50 customers at once', async () => {
    const shop = await start();
    const { charge } = watchProvider(shop);
    // Fifty real hashes would take most of the test's time.
    vi.spyOn(shop.app.services.get(Passwords), 'hash').mockResolvedValue('unused');
    await shop.changeProduct(1, { stock: 10 });
    const ready = [];
    for (let n = 0; n < 50; n++) {
      const client = await shop.customer(`customer-${n}@example.com`);
      await client.addToCart(1);
      ready.push({ client, form: await client.formOn('/checkout') });
    }
    const answers = await Promise.all(ready.map(({ client, form }) => client.post('/checkout', form)));
    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(10).fill(302), ...Array(40).fill(409)]);
    expect(await shop.rows('orders')).toHaveLength(10);
    expect((await shop.product(1)).stock).toBe(0);
    expect(charge).toHaveBeenCalledTimes(10);
    await expect.poll(() => shop.mailFiles(), { timeout: 10_000 }).toHaveLength(10);
  }, 90_000);

  it('makes one order of a form that is submitted again, at once or later', async () => {
    const shop = await start();
    const { charge } = watchProvider(shop);
    const ada = await shop.customer();
    await ada.addToCart(1);
    const form = await ada.formOn('/checkout');
    const answers = await Promise.all([1, 2, 3, 4].map(() => ada.post('/checkout', form)));
    answers.push(await ada.post('/checkout', form));
    const [order, ...others] = await shop.rows('orders');
    expect(others).toEqual([]);
    expect(answers.map(({ location }) => location)).toEqual(Array(5).fill(`/orders/${order.id}`));

    await ada.addToCart(1);
    expect((await ada.post('/checkout', form)).status).toBe(409);
    expect(charge).toHaveBeenCalledTimes(1);
    expect((await ada.checkOut()).status).toBe(302);
    expect((await shop.product(1)).stock).toBe(23);
  });

  it('never charges a price that the customer has not seen, or has made up', async () => {
    const shop = await start();
    const ada = await shop.customer();
    await ada.addToCart(1);
    const form = await ada.formOn('/checkout');
    expect((await ada.post('/checkout', { ...form, totalCents: 1 })).status).toBe(409);
    await shop.changeProduct(1, { priceCents: 9900 });
    const { status, body } = await ada.post('/checkout', form);
    expect(status).toBe(409);
    expect(body).toContain('pay €99.00');
    await expectNothingKept(shop);
  });

  it('keeps the name and price in an order when the product is deleted, and drops it from carts', async () => {
    const shop = await start();
    const admin = await shop.admin();
    await admin.addToCart(1);
    const { location } = await admin.checkOut();
    await admin.addToCart(1);
    await admin.submit('/admin/products/1/delete', '/admin/products/1/delete');
    expect(await shop.product(1)).toBeUndefined();
    expect((await admin.get('/checkout')).location).toBe('/cart');
    expect((await admin.get('/cart')).body).toMatch(/>Cart<.*Your cart is empty/s);
    expect((await admin.get(location)).body).toMatch(/<td>Brass hand bell.*€24\.00/s);
  });

  it('takes only sound quantities of real products into a cart, and loses none that are added at once', async () => {
    const visitor = (await start()).visitor();
    const form = await visitor.formOn('/products/1', '/cart/add');
    for (const quantity of ['0', '-1', '1.5', '100', '', 'x'])
      expect((await visitor.post('/cart/add', { ...form, quantity })).status, quantity).toBe(422);
    expect((await visitor.post('/cart/add', { ...form, productId: 999 })).status).toBe(404);
    await visitor.post('/cart/add', form);
    await Promise.all([2, 3, 4].map((productId) => visitor.post('/cart/add', { ...form, productId })));
    expect((await visitor.get('/cart')).body).toContain('Cart (4)');
    await visitor.post('/cart/update', { ...form, quantity: 0 });
    await visitor.post('/cart/update', { ...form, productId: 2, quantity: 5 });
    expect((await visitor.get('/cart')).body).toContain('Cart (7)');
  });

  it('keeps users, sessions, carts and orders over a restart, and does not seed again', async () => {
    const before = await start();
    const ada = await before.customer();
    await ada.addToCart(1);
    await ada.checkOut();
    await ada.addToCart(2);
    await before.db.deleteFrom('products').where('id', '>', 2).execute();
    await before.app.close();

    const after = await start({ dataDir: before.dataDir, db: { url: before.app.config.db.url } });
    expect((await ada.at(after.url).get('/account')).body).toMatch(/Cart \(1\).*ada@example\.com.*Order 1/s);
    expect((await after.visitor().logIn('ada@example.com')).location).toBe('/account');
    expect(await after.rows('products')).toHaveLength(2);
  });
});
