import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Mailer, MailModule } from 'belfry/mail';
import PostalMime from 'postal-mime';
import { afterEach, beforeEach, onTestFinished, vi } from 'vitest';
import { boot } from '../../mvc/boot/booting.ts';
import { startSmtp } from '../../support/smtp.ts';
import { tempFolder } from '../../support/temp-folder.ts';

export const HELLO = { to: 'ada@example.com', subject: 'Hello', text: 'Hello.' };

const FILES = {
  'view/both.eta': `<% layout('./frame') %><p><%= it.name %></p><a href="<%= url('ticket', { id: 7 }) %>">x</a>`,
  'view/frame.eta': '<body><%~ it.body %></body>',
  'view/both.text.eta': `Hello <%= it.name %>\r\n<% if (true) { %>\r\n<%= url('ticket', { id: 7 }) %>\r\n<% } %>\r\n<%~ partial('./sign', it) %>`,
  'view/sign.eta': 'Bye <%= it.name -%>\n!',
  'view/plain.text.eta': '<%= shout(it.name) %>',
  'view/rich.eta': '<b><%= shout(it.name) %></b>',
  'view/thanks.eta': "<%= t('thanks', it) %>",
  'view/thanks.text.eta': "<%= t('thanks', it) %>",
  'locales/en.json': '{ "thanks": "Thanks, {name}" }',
  'locales/de.json': '{ "thanks": "Danke, {name}" }',
  'view/logo.eta': `<img src="<%= asset('logo.svg') %>">`,
  'public/logo.svg': '<svg/>',
  'terms.txt': 'The terms.',
};

/** What a developer has set up must not be reached from a test. */
export function withCleanEnvironment() {
  beforeEach(() => {
    for (const name of ['SMTP_URL', 'MAIL_FROM', 'APP_URL', 'REDIS_URL', 'DATA_DIR']) vi.stubEnv(name, '');
  });
  afterEach(() => void vi.unstubAllEnvs());
}

export function mailOptions(config = {}, modules = []) {
  return {
    logger: false,
    strict: true,
    root: tempFolder(FILES),
    modules: [MailModule, ...modules],
    config: {
      shutdown: { signals: false },
      http: { baseUrl: 'https://help.example/desk' },
      router: { routes: { ticket: { type: 'segment', options: { route: '/tickets/:id' } } } },
      viewManager: { templatePathStack: ['view'], helpers: { shout: (text) => `${text}!` } },
      ...config,
    },
  };
}

export async function smtpServer() {
  const smtp = await startSmtp();
  onTestFinished(() => smtp.close());
  return smtp;
}

export async function withFiles(config, modules) {
  const app = await boot(mailOptions(config, modules));
  const folder = join(app.dataDir, 'mail');
  const read = (name) => PostalMime.parse(readFileSync(join(folder, name)));
  return { app, mailer: app.services.get(Mailer), names: () => readdirSync(folder).sort(), read };
}

export async function withServer(config = {}, modules = []) {
  const smtp = await smtpServer();
  const { app, mailer } = await withFiles({ ...config, mail: { smtpUrl: smtp.url, ...config.mail } }, modules);
  /** Sends a mail, and returns it as an independent parser reads it. */
  async function deliver(mail) {
    await mailer.send(mail);
    const { raw, to } = smtp.messages.at(-1);
    return { ...(await PostalMime.parse(raw)), raw, envelope: to };
  }
  return { app, mailer, smtp, deliver };
}
