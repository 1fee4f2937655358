import { AbstractActionController, Loop } from 'belfry';
import { describe, expect, it, onTestFinished } from 'vitest';
import { Confirmation } from '../../modules/confirmation/listeners/confirmation.ts';
import { startSmtp } from '../support/smtp.ts';
import { readMail, startShop } from './running-shop.ts';

const PATIENCE = { timeout: 15_000 };

async function startShopWithSmtp(config = {}) {
  const smtp = await startSmtp();
  onTestFinished(() => smtp.close());
  return { smtp, shop: await startShop({ mail: { smtpUrl: smtp.url, from: 'bells@shop.example' }, ...config }) };
}

async function order(shop) {
  const ada = await shop.customer();
  await ada.addToCart(1, 2);
  return ada.checkOut();
}

describe('the confirmation', () => {
  it('goes to the SMTP server, and not to a file', async () => {
    const { shop, smtp } = await startShopWithSmtp();
    await order(shop);
    await expect
      .poll(() => smtp.messages, PATIENCE)
      .toMatchObject([{ from: 'bells@shop.example', to: ['ada@example.com'] }]);
    const { headers, text } = readMail(smtp.messages[0].raw);
    expect(headers.subject).toBe('Your order 1 at Belfry Bells');
    expect(text).toContain('2 x Brass hand bell, at €24.00 each\n\nTotal paid: €48.00.');
    expect(await shop.mailFiles()).toEqual([]);
  });

  it('leaves the order standing while the server is down, and goes out when it is back', async () => {
    const { shop, smtp } = await startShopWithSmtp({ queue: { backoffMs: 100, pollMs: 50 } });
    await smtp.stop();
    expect((await order(shop)).location).toBe('/orders/1');
    await expect.poll(() => shop.log.join(''), PATIENCE).toContain('ECONNREFUSED');
    expect(await shop.rows('payments')).toHaveLength(1);
    await smtp.start();
    await expect.poll(() => smtp.messages.filter(({ to }) => to[0] === 'ada@example.com'), PATIENCE).toHaveLength(1);
  });

  it('is one file with one Message-ID, however often its job runs', async () => {
    const shop = await startShop();
    const params = { email: 'ada@example.com', order: { id: 7, lines: [], totalCents: 0, note: '' } };
    for (const id of ['job-1', 'job-1', 'job-2']) await shop.app.services.get(Confirmation).send({ id, params });
    const ids = (await shop.mailFiles()).map((raw) => readMail(raw).headers['message-id']);
    expect(ids.sort()).toEqual(['<job-1@localhost>', '<job-2@localhost>']);
  });
});

describe('a runtime error', () => {
  class BrokenController extends AbstractActionController {
    getResourceId() {
      return 'public';
    }
    indexAction() {
      throw new Error(`No way to postgres://shop:hunter2@db/ for ${this.request.query.text}`);
    }
  }
  const broken = { type: 'literal', options: { route: '/broken', defaults: { controller: BrokenController } } };
  const router = { routes: { broken } };

  it('is one line in the log and one mail, which share a fingerprint and keep a user’s text as text', async () => {
    const { shop, smtp } = await startShopWithSmtp({ router, alerts: { to: 'ops@shop.example' } });
    const page = await shop
      .visitor()
      .get(`/broken?text=${encodeURIComponent('鐘\0\r\nBcc: eve@example.com\n{"level":60}')}`);
    expect(page.status).toBe(500);
    expect(page.body).toContain('Something went wrong on our side');
    expect(page.body).not.toContain('No way');

    await expect.poll(() => smtp.messages, PATIENCE).toMatchObject([{ to: ['ops@shop.example'] }]);
    const [line, ...rest] = shop.log.join('').trimEnd().split('\n');
    expect(rest).toEqual([]);
    const { text } = readMail(smtp.messages[0].raw);
    expect(text).toContain('for 鐘 Bcc: eve@example.com {"level":60}\n');
    expect(text).toContain(`Fingerprint: ${JSON.parse(line).fingerprint}`);
    expect(line + text).not.toContain('hunter2');
  });

  it('in a burst is logged each time, but mailed once, and once more with the count on closing', async () => {
    const { shop, smtp } = await startShopWithSmtp({ router });
    for (let n = 0; n < 100; n++) await shop.visitor().get(`/broken?text=${n}`);
    await expect.poll(() => smtp.messages, PATIENCE).toHaveLength(1);
    await shop.app.close();
    expect(shop.log).toHaveLength(100);
    const counts = smtp.messages.map(({ raw }) => Number(/^(\d+) x No way/.exec(readMail(raw).text)[1]));
    expect(counts).toHaveLength(2);
    expect(counts[0] + counts[1]).toBe(100);
  });

  it('is heard from a timer too, and is mailed when the quiet time ends', async () => {
    const { shop, smtp } = await startShopWithSmtp({ alerts: { quietMs: 200 } });
    for (const count of [1, 2]) {
      shop.app.services.get(Loop).nextTick(() => Promise.reject(new Error(`Timer ${count} failed.`)));
      await expect.poll(() => smtp.messages, PATIENCE).toHaveLength(count);
      expect(smtp.messages.at(-1).raw).toContain(`Timer ${count} failed.`);
    }
  });

  it('whose mail fails causes no further one', async () => {
    const { shop, smtp } = await startShopWithSmtp({ alerts: { quietMs: 1 } });
    await smtp.stop();
    shop.app.reportError(new Error('The first.'), 'a test');
    await expect.poll(() => shop.log, PATIENCE).toHaveLength(2);
    await shop.app.close();
    expect(shop.log.map((line) => JSON.parse(line).msg)).toEqual([
      'The first.',
      'The mail about errors could not be sent.',
    ]);
  });
});
