import { expect, it, onTestFinished } from 'vitest';
import { startSmtp } from '../support/smtp.ts';
import { describeOnEachDatabase, readMail } from './running-shop.ts';
import { PASSWORD } from './shop-client.ts';

const LINE = `<script>alert("鐘")</script> '); drop table users; -- <%= 7 * 7 %> $& جرس 🔔`;
const ESCAPED_LINE =
  '&lt;script&gt;alert(&quot;鐘&quot;)&lt;/script&gt; &#39;); drop table users; -- &lt;%= 7 * 7 %&gt; $&amp; جرس 🔔';
const LINES = `</textarea>${LINE}\r\n.\r\nBcc: eve@example.com\r\n\r\nend`;

describeOnEachDatabase('text from users', (start) => {
  it('stays text in the database, in every page and in the mail', async () => {
    const smtp = await startSmtp();
    onTestFinished(() => smtp.close());
    const shop = await start({ mail: { smtpUrl: smtp.url } });
    const email = "o'brien+&{x}@example.com";
    const admin = await shop.admin(email);
    const product = { name: LINE, description: LINES, price: '5', stock: 9 };
    const pages = [await admin.submit('/admin/products/new', '/admin/products/new', { ...product, price: LINE })];
    await admin.submit('/admin/products/new', '/admin/products/new', product);
    await admin.addToCart(31);
    for (const path of [
      '/cart',
      '/checkout',
      '/products',
      '/products/31',
      '/admin/products',
      '/admin/products/31/edit',
      '/admin/products/31/delete',
    ])
      pages.push(await admin.get(path));
    pages.push(await admin.checkOut({ note: LINES, paymentMethod: LINE }));
    pages.push(await admin.get((await admin.checkOut({ note: LINES })).location));
    pages.push(await shop.visitor().register(LINE), await shop.visitor().logIn(LINE, LINES));

    for (const { body } of pages) {
      expect(body).toContain(ESCAPED_LINE);
      expect(body.replace(/<script type="module" src="\/stock.js[^"]*">/, '')).not.toContain('<script');
    }
    expect((await admin.get('/account')).body).toContain('o&#39;brien+&amp;{x}@example.com');
    const stored = LINES.replaceAll('\r', '');
    expect(JSON.parse((await admin.get('/api/products/31')).body)).toMatchObject({ name: LINE, description: stored });

    await expect.poll(() => smtp.messages, { timeout: 10_000 }).toHaveLength(1);
    const { headers, text } = readMail(smtp.messages[0].raw);
    expect(smtp.messages[0].to).toEqual([email]);
    expect(headers.bcc).toBeUndefined();
    expect(headers['content-type']).toBe('text/plain; charset=utf-8');
    expect(text).toContain(`1 x ${LINE}, at €5.00 each`);
    expect(text).toContain(stored);
    expect(shop.log).toEqual([]);
  });

  it('may be of any script in an email and a password', async () => {
    const shop = await start();
    await shop.visitor().register('Zoe\u0308.Колокол@例え.jp', LINES);
    const zoe = shop.visitor();
    await zoe.logIn('zo\u00eb.колокол@例え.jp', LINES);
    expect((await zoe.get('/account')).body).toContain('zo\u00eb.колокол@例え.jp');
  });

  it('is refused by its field where it could not be kept as it is', async () => {
    const shop = await start();
    const admin = await shop.admin();
    await admin.addToCart(1);
    const edit = (fields) => admin.submit('/admin/products/1/edit', '/admin/products/1/edit', fields);
    const answers = [
      await shop.visitor().register('a@example.com\r\nBcc: eve@example.com'),
      await shop.visitor().register('a@example.com,eve@example.com'),
      await shop.visitor().register('a\0@example.com'),
      await shop.visitor().logIn('a\0@example.com'),
      await shop.visitor().register('a@example.com', `${PASSWORD}\0`),
      await edit({ name: 'Two\nlines' }),
      await edit({ description: 'a\0b' }),
      await admin.checkOut({ note: 'a\0b' }),
    ];
    for (const { status, body } of answers) expect([status, body.includes('class="field-error"')]).toEqual([422, true]);
    expect(shop.log).toEqual([]);
  });
});
