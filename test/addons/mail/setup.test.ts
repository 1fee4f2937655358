import { DevtoolsModule } from 'belfry/devtools';
import { Mailer } from 'belfry/mail';
import { SecurityModule } from 'belfry/security';
import { createTestApp } from 'belfry/testing';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { boot, bootError } from '../../mvc/boot/booting.ts';
import { launchChromium } from '../../support/chromium.ts';
import { describeWith } from '../../support/requirements.ts';
import { HELLO, mailOptions, smtpServer, withCleanEnvironment, withFiles } from './mailing-app.ts';

withCleanEnvironment();

describe('the settings', () => {
  it('come from SMTP_URL and MAIL_FROM', async () => {
    const smtp = await smtpServer();
    vi.stubEnv('SMTP_URL', smtp.url);
    vi.stubEnv('MAIL_FROM', 'Glocken & Söhne <bells@shop.example>');
    await (await withFiles()).mailer.send(HELLO);
    await (await withFiles({ mail: { smtpUrl: false } })).mailer.send(HELLO);
    expect(smtp.messages).toMatchObject([{ from: 'bells@shop.example' }]);
  });

  it('make production without a server a mistake, unless files are wanted', async () => {
    vi.stubEnv('NODE_ENV', 'production');
    expect(await bootError(mailOptions())).toMatchObject({ code: 'BELFRY_NO_MAIL_SERVER' });
    await boot({ ...mailOptions(), strict: false });
    await boot(mailOptions({ mail: { smtpUrl: false } }));
  });

  it.each([
    { smtpUrl: 'localhost:25' },
    { smtpUrl: 'http://u:hunter2@localhost' },
    { smtpUrl: 'smtp://u:1/hunter2@localhost' },
    { smtpUrl: 'smtp://u:1#hunter2@localhost' },
    { smtpUrl: true },
    { from: 'The Shop' },
    { from: 'a@shop.example, b@shop.example' },
  ])('fail the boot with %j', async (mail) => {
    const { code, message } = await bootError(mailOptions({ mail }));
    expect(code).toBe('BELFRY_INVALID_CONFIG');
    expect(message).not.toContain('hunter2');
  });
});

describe('a test application', () => {
  async function sending(replacements) {
    const app = await createTestApp(mailOptions(), replacements);
    onTestFinished(() => app.close());
    await app.application.services.get(Mailer).send(HELLO);
    return app;
  }

  it('collects its mails, and uses a server only if the test names one', async () => {
    const smtp = await smtpServer();
    vi.stubEnv('SMTP_URL', smtp.url);
    expect((await sending()).mails).toMatchObject([{ to: [{ address: HELLO.to }], subject: 'Hello', text: 'Hello.' }]);
    expect(smtp.messages).toEqual([]);
    expect((await sending({ config: { mail: { smtpUrl: smtp.url } } })).mails).toHaveLength(1);
    expect(smtp.messages).toHaveLength(1);
  });
});

describeWith('chromium', 'devtools', () => {
  it('shows each mail, and runs none of its scripts', { timeout: 90_000 }, async () => {
    vi.stubEnv('NODE_ENV', 'development');
    const { app, mailer } = await withFiles({}, [DevtoolsModule, SecurityModule]);
    const url = await app.listen({ port: 0, host: '127.0.0.1' });
    await mailer.send({
      ...HELLO,
      subject: '<b>Bold</b>',
      text: `Open ${url}/reset?a=1&b=2.`,
      html: '<p style="color: red">Before</p><img src="cid:dot"><script>document.querySelector("p").textContent = "After"</script>',
      attachments: [
        { filename: 'dot.svg', cid: 'dot', content: '<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9"/>' },
      ],
    });
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(`${url}/_belfry/mail`);
    await page.getByText('<b>Bold</b>').click();
    await page.waitForLoadState();
    expect(await page.locator('pre a').getAttribute('href')).toBe(`${url}/reset?a=1&b=2`);
    const frame = page.frameLocator('iframe');
    expect(await frame.locator('p').textContent()).toBe('Before');
    await expect.poll(async () => (await frame.locator('img').boundingBox()).width).toBe(9);
  });
});

it('links to localhost from a test application that has no base URL', async () => {
  const app = await createTestApp(mailOptions({ http: {} }));
  onTestFinished(() => app.close());

  for (const template of ['both', 'logo'])
    await app.application.services.get(Mailer).send({ to: HELLO.to, subject: 'Links', template });

  expect(app.mails[0].html).toContain('href="http://localhost/tickets/7"');
  expect(app.mails[1].html).toContain('src="http://localhost/logo.svg?v=');
});
