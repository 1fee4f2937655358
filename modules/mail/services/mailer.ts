import { randomUUID } from 'node:crypto';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';

export interface Mail {
  to: string;
  subject: string;
  text: string;
  /**
   * An id of letters, digits, dots and dashes. Use the same id when you send a mail again: it becomes the Message-ID,
   * which mailboxes use to detect duplicates.
   */
  id?: string;
}

export interface MailSettings {
  from: string;
  /** If this is not set, each mail is written to a file in `folder`. */
  smtpUrl?: string | undefined;
  folder: string;
}

/** With nodemailer's default timeouts, an unresponsive server could block a job or a shutdown for minutes. */
const TIMEOUTS = { connectionTimeout: 5000, greetingTimeout: 5000, socketTimeout: 15_000 };

/** Sends plain-text mail. nodemailer is loaded when the first mail is sent, so that it does not slow the start. */
export class Mailer {
  constructor(private readonly settings: MailSettings) {}

  async send({ to, subject, text, id = randomUUID() }: Mail): Promise<void> {
    const { from, smtpUrl } = this.settings;
    const { createTransport } = await import('nodemailer');
    const name = id.replaceAll(/[^\w.-]/g, '-');
    const message = {
      // nodemailer does not parse an address that is passed as an object, so a comma in it cannot add a recipient.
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

  /** Writes the file atomically. Sending the same mail again replaces the file. */
  async #keep(name: string, content: Parameters<typeof writeFile>[1]): Promise<void> {
    const { folder } = this.settings;
    const draft = join(folder, `.${randomUUID()}.tmp`);
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await writeFile(draft, content);
    await rename(draft, join(folder, name));
  }
}
