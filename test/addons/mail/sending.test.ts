import { once } from 'node:events';
import { createServer } from 'node:net';
import { AbstractActionController, JsonModel, View } from 'belfry';
import { I18nModule, Translator } from 'belfry/i18n';
import { Mailer } from 'belfry/mail';
import { QueueModule } from 'belfry/queue';
import PostalMime from 'postal-mime';
import { SMTPServer } from 'smtp-server';
import { describe, expect, it, onTestFinished } from 'vitest';
import { routeTo } from '../../mvc/boot/booting.ts';
import { HELLO, withCleanEnvironment, withFiles, withServer } from './mailing-app.ts';

withCleanEnvironment();

const name = `<O'Brien> & "鐘"`;
const templated = (template) => ({ to: HELLO.to, subject: 'Hi', template, variables: { name } });

describe('templates', () => {
  it('give escaped HTML and unescaped text, with absolute URLs', async () => {
    const { deliver, app } = await withServer();
    const { html, text } = await deliver(templated('both'));
    expect(html.trim()).toBe(
      '<body><p>&lt;O&#39;Brien&gt; &amp; &quot;鐘&quot;</p><a href="https://help.example/desk/tickets/7">x</a></body>',
    );
    expect(text.trim()).toBe(`Hello ${name}\nhttps://help.example/desk/tickets/7\nBye ${name}!`);
    // A partial that a text has used is still escaped in a page.
    expect(await app.services.get(View).render('sign', { name: '<' })).toBe('Bye &lt;!');
  });

  it.each([
    ['plain', 'text/plain'],
    ['plain.text.eta', 'text/plain'],
    ['rich', 'multipart/alternative'],
  ])('make "%s" a mail of the type %s', async (template, type) => {
    const { headers, raw } = await (await withServer()).deliver({ ...templated(template), variables: { name: 'Ada' } });
    expect(headers.find(({ key }) => key === 'content-type').value).toContain(type);
    expect(raw).toContain('Ada!');
  });

  it('give assets absolute URLs', async () => {
    const { html } = await (await withServer()).deliver(templated('logo'));
    expect(html).toMatch(/^<img src="https:\/\/help\.example\/desk\/logo\.svg\?v=/);
  });

  it('are translated in a job, into the locale of its event', async () => {
    const listeners = [
      { name: 'thank', event: 'paid', queued: true, listener: () => mailer.send(templated('thanks')) },
    ];
    const i18n = { locales: ['en', 'de'], paths: ['locales'] };
    const { app, mailer, smtp } = await withServer({ listeners, i18n }, [QueueModule, I18nModule]);
    await app.runInScope((services) => {
      services.get(Translator).setLocale('de');
      return app.events.trigger('paid');
    });
    await expect.poll(() => smtp.messages).toHaveLength(1);
    const { text, html } = await PostalMime.parse(smtp.messages[0].raw);
    expect(text.trim()).toBe(`Danke, ${name}`);
    expect(html).toContain('Danke, &lt;O&#39;Brien');
  });

  it('never take the host of a link from the request', async () => {
    class Sender extends AbstractActionController {
      async indexAction() {
        await this.event.services.get(Mailer).send(templated('both'));
        return new JsonModel({});
      }
    }
    const routes = { send: routeTo('/', Sender), ticket: { type: 'segment', options: { route: '/tickets/:id' } } };
    const errors = [];
    const listeners = [{ event: 'runtime.error', listener: (e) => void errors.push(e.params.error.message) }];
    const { app, smtp } = await withServer({ http: {}, router: { routes }, listeners });
    expect((await app.inject({ url: '/', headers: { host: 'other.example' } })).statusCode).toBe(500);
    expect(errors.join()).toContain('Set http.baseUrl or APP_URL');
    expect(smtp.messages).toEqual([]);
  });
});

describe('a mail', () => {
  it('has its recipients, headers and attachments', async () => {
    const { deliver } = await withServer({ mail: { from: '"Bells, Inc." <bells@shop.example>' } });
    const mail = await deliver({
      ...HELLO,
      id: 'job-1',
      cc: [{ name: 'Bob', address: 'bob@example.com' }],
      bcc: 'eve@example.com',
      replyTo: 'help@shop.example',
      html: '<img src="cid:logo">',
      headers: { 'List-Unsubscribe': '<https://shop.example/stop>' },
      attachments: [
        { path: 'terms.txt' },
        { content: new File(['a,b'], 'größe.csv') },
        { filename: 'logo.png', content: new Uint8Array([0, 255, 10]), cid: 'logo' },
      ],
    });
    expect(mail).toMatchObject({
      envelope: ['ada@example.com', 'bob@example.com', 'eve@example.com'],
      from: { name: 'Bells, Inc.', address: 'bells@shop.example' },
      replyTo: [{ address: 'help@shop.example' }],
      messageId: '<job-1@shop.example>',
    });
    expect(mail.raw).not.toContain('eve@');
    expect(mail.raw).toContain('List-Unsubscribe: <https://shop.example/stop>');
    expect(
      mail.attachments.map((each) => [each.filename, each.mimeType, Buffer.from(each.content).toString('latin1')]),
    ).toEqual([
      ['logo.png', 'image/png', '\0\xff\n'],
      ['terms.txt', 'text/plain', 'The terms.'],
      ['größe.csv', 'text/csv', 'a,b'],
    ]);
  });

  it('is one file for each id, inside the folder, where there is no server', async () => {
    const { mailer, names, read } = await withFiles();
    for (const id of ['job-1', 'job-1', '../a/b', '../a:b', 'x'.repeat(300)]) await mailer.send({ ...HELLO, id });
    expect(names()).toHaveLength(4);
    expect(await read('job-1.eml')).toMatchObject({ subject: 'Hello', from: { address: 'noreply@help.example' } });
  });

  it('is sent by a queued listener once the server is back', async () => {
    const errors = [];
    const listener = (e) => mailer.send({ ...templated('both'), id: e.id });
    const listeners = [
      { name: 'notify', event: 'commented', queued: true, listener },
      { event: 'runtime.error', listener: (e) => void errors.push(e.params.error.code) },
    ];
    const { app, mailer, smtp } = await withServer({ listeners, queue: { backoffMs: 50 } }, [QueueModule]);
    await smtp.stop();
    await app.events.trigger('commented');
    await expect.poll(() => errors).toContain('BELFRY_MAIL_NOT_SENT');
    await smtp.start();
    await expect.poll(() => smtp.messages).toHaveLength(1);
    expect((await PostalMime.parse(smtp.messages[0].raw)).text).toContain('https://help.example/desk/tickets/7');
  });
});

describe('the server', () => {
  async function listening(server) {
    const socket = server.listen(0, '127.0.0.1');
    await once(socket, 'listening');
    onTestFinished(() => void server.close());
    return `127.0.0.1:${socket.address().port}`;
  }

  it('may want a login, and may refuse recipients', async () => {
    const host = await listening(
      new SMTPServer({
        allowInsecureAuth: true,
        disabledCommands: ['STARTTLS'],
        disableReverseLookup: true,
        onAuth: ({ password }, _, done) => (password === 'p/#s' ? done(null, { user: 1 }) : done(new Error('No.'))),
        onRcptTo: ({ address }, _, done) => done(address.startsWith('gone') ? new Error('Unknown.') : undefined),
        onData: (stream, _, done) => stream.resume().on('end', done),
      }),
    );
    const { app, mailer } = await withFiles({ mail: { smtpUrl: `smtp://u:p%2F%23s@${host}` } });
    const sent = app.events.next('mail.sent');
    await mailer.send({ ...HELLO, cc: 'gone@example.com' });
    expect((await sent).params.rejected).toEqual(['gone@example.com']);
    await expect(mailer.send({ ...HELLO, to: 'gone@example.com' })).rejects.toThrow('Unknown.');

    const wrong = await withFiles({ mail: { smtpUrl: `smtp://u:hunter2@${host}` } });
    const { message } = await wrong.mailer.send(HELLO).catch((error) => error);
    expect(message).toContain(`sent through ${host}: Invalid login`);
    expect(message).not.toContain('hunter2');
  });

  it('may be silent', async () => {
    const host = await listening(createServer((socket) => socket.resume()));
    const { mailer } = await withFiles({ mail: { smtpUrl: `smtp://${host}?greetingTimeout=50` } });
    await expect(mailer.send(HELLO)).rejects.toThrow('Greeting never received');
  });
});

describe('the events', () => {
  const on = (event, listener) => ({ listeners: [{ event, listener }] });

  it('let a listener change a mail', async () => {
    const { deliver } = await withServer(on('mail.sending', (e) => void (e.params.mail.to = ['staging@example.com'])));
    expect((await deliver(HELLO)).envelope).toEqual(['staging@example.com']);
  });

  it('check what a listener has changed', async () => {
    const { mailer } = await withServer(on('mail.sending', (e) => void (e.params.mail.to[0].address = 'a@b.c, d@e.f')));
    await expect(mailer.send(HELLO)).rejects.toMatchObject({ code: 'BELFRY_INVALID_ADDRESS' });
  });

  it('let a listener cancel a mail', async () => {
    const { mailer, smtp } = await withServer(on('mail.sending', (e) => e.params.cancel()));
    await mailer.send(HELLO);
    expect(smtp.messages).toEqual([]);
  });

  it('report a failure after sending, and do not make the sender retry', async () => {
    const { app, mailer } = await withServer(on('mail.sent', () => Promise.reject(new Error('No log.'))));
    const reported = app.events.next('runtime.error');
    await mailer.send(HELLO);
    expect((await reported).params.error.message).toBe('No log.');
  });
});

it('tells a queued listener of mail.sent about the attachments, and a plain one also about their content', async () => {
  const [queued, plain] = [[], []];
  const listeners = [
    { name: 'log', event: 'mail.sent', queued: true, listener: (e) => void queued.push(...e.params.mail.attachments) },
    { event: 'mail.sent', listener: (e) => void plain.push(String(e.params.mail.attachments[0].content)) },
  ];
  const { mailer } = await withFiles({ listeners }, [QueueModule]);
  await mailer.send({ ...HELLO, attachments: [{ path: 'terms.txt' }] });
  await expect.poll(() => queued).toEqual([{ filename: 'terms.txt' }]);
  expect(plain).toEqual(['The terms.']);
});
