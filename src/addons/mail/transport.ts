import { randomUUID } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { domainToASCII } from 'node:url';
import type { SendMailOptions, Transporter } from 'nodemailer';
import { BelfryError } from '../../index.ts';
import type { ComposedMail, Mailbox } from './mail.ts';
import type { MailSettings } from './settings.ts';

/** With nodemailer's defaults, a silent server would hold a job for minutes. The query of the URL overrides these. */
const TIMEOUTS = { connectionTimeout: 10_000, greetingTimeout: 10_000, socketTimeout: 30_000 };

/** Hands mail to the SMTP server, or writes it to files. */
export class Transport {
  readonly #settings: MailSettings;
  #transporter: Transporter | undefined;

  constructor(settings: MailSettings) {
    this.#settings = settings;
  }

  /** Returns the addresses that the server has refused. If it refuses all, this rejects. */
  async deliver(mail: ComposedMail): Promise<string[]> {
    const { smtpUrl, folder } = this.#settings;
    const { createTransport } = await import('nodemailer');
    const transporter = (this.#transporter ??= smtpUrl
      ? createTransport({ url: smtpUrl, ...TIMEOUTS })
      : createTransport({ streamTransport: true, buffer: true, newline: 'windows' }));
    try {
      const result = (await transporter.sendMail(await messageOf(mail))) as { message?: Buffer; rejected?: string[] };
      if (!smtpUrl) await writeAtomically(folder, `${mail.id}.eml`, result.message!);
      return result.rejected ?? [];
    } catch (cause) {
      const place = smtpUrl ? `sent through ${new URL(smtpUrl).host}` : `written to ${folder}`;
      throw new BelfryError(
        'BELFRY_MAIL_NOT_SENT',
        `The mail ${mail.id} could not be ${place}: ${(cause as Error).message}`,
        { cause },
      );
    }
  }

  /** Closes the connections that `?pool=true` keeps open. */
  close(): void {
    this.#transporter?.close();
  }
}

async function messageOf(mail: ComposedMail): Promise<SendMailOptions> {
  const { id, from, to, cc, bcc, replyTo, subject, text, html, attachments, headers } = mail;
  const { encodeWord } = await import('nodemailer/lib/mime-funcs');
  return {
    messageId: `<${id}@${domainToASCII(from.address.split('@')[1]!) || 'localhost'}>`,
    from: literalMailbox(from),
    to: to.map(literalMailbox),
    cc: cc.map(literalMailbox),
    bcc: bcc.map(literalMailbox),
    replyTo: replyTo.map(literalMailbox),
    // nodemailer leaves ASCII as it is. But a reader decodes "=?...?=", and a line cannot be folded inside a long word.
    subject: /=\?|\S{77}/.test(subject) ? encodeWord(subject, 'B', 52) : subject,
    text,
    html,
    headers,
    attachments: attachments.map((each) => ({
      ...each,
      filename: literal(each.filename),
      content: Buffer.from(each.content),
    })),
    disableFileAccess: true,
    disableUrlAccess: true,
  };
}

function literalMailbox({ name, address }: Mailbox): Mailbox {
  return { name: literal(name), address };
}

/** Mail programs decode "=?...?=" even in quotes. An invisible word joiner prevents that. */
function literal(text: string): string {
  return text.replaceAll('=?', '=\u2060?');
}

/** Sending a mail with the same id again replaces its file. */
async function writeAtomically(folder: string, name: string, content: Buffer): Promise<void> {
  const draft = join(folder, `.${randomUUID()}.tmp`);
  await mkdir(folder, { recursive: true, mode: 0o700 });
  try {
    await writeFile(draft, content, { mode: 0o600 });
    await rename(draft, join(folder, name));
  } finally {
    await rm(draft, { force: true });
  }
}
