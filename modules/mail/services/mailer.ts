import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

export interface Mail {
  to: string;
  subject: string;
  text: string;
  /**
   * Letters, digits, dots and dashes that are the same whenever this mail is sent again. It becomes the Message-ID, by
   * which mailboxes recognise a repeat.
   */
  id?: string;
}

export interface MailSettings {
  from: string;
  /** Without it, each mail is a file in `folder`. */
  smtpUrl?: string | undefined;
  folder: string;
}

/** nodemailer's defaults would let one silent server hold a job, or a shutdown, for minutes. */
const TIMEOUTS = { connectionTimeout: 5000, greetingTimeout: 5000, socketTimeout: 15_000 };

/** Sends plain-text mail. nodemailer is loaded with the first one, so that it does not slow the start. */
export class Mailer {
  constructor(private readonly settings: MailSettings) {}

  async send({ to, subject, text, id = randomUUID() }: Mail): Promise<void> {
    const { from, smtpUrl } = this.settings;
    const { createTransport } = await import('nodemailer');
    const name = id.replaceAll(/[^\w.-]/g, '-');
    const message = {
      // As objects, addresses are not parsed, so a comma in one cannot add a recipient.
      from: { name: '', address: from },
      to: { name: '', address: to },
      messageId: `<${name}@${from.split('@').at(-1)}>`,
      subject,
      text,
    };
    if (smtpUrl) {
      await createTransport({ url: smtpUrl, ...TIMEOUTS }).sendMail(message);
    } else {
      const composed = await createTransport({ streamTransport: true, newline: 'windows' }).sendMail(message);
      await this.#keep(`${name}.eml`, composed.message);
    }
  }

  /** The file appears whole, and a repeat replaces it. */
  async #keep(name: string, content: Parameters<typeof writeFile>[1]): Promise<void> {
    const { folder } = this.settings;
    const draft = join(folder, `.${randomUUID()}.tmp`);
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await writeFile(draft, content);
    await rename(draft, join(folder, name));
  }
}
