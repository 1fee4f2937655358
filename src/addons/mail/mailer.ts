import { TEST_MAILBOX } from '../../conventions/index.ts';
import { Application, Logger, type ServiceManager, View } from '../../index.ts';
import { compose } from './compose.ts';
import { textOfHtml } from './html-text.ts';
import type { ComposedMail, Mail, TestMailbox } from './mail.ts';
import { type MailSettings, readSettings } from './settings.ts';
import { Transport } from './transport.ts';

declare module '../../index.ts' {
  interface ApplicationEvents {
    /** Triggered before a mail is sent. A listener may change `mail`, or call `cancel`. */
    'mail.sending': { mail: ComposedMail; cancel(this: void): void };
    /** Triggered after the server has accepted a mail. `rejected` has the recipients that it has refused. */
    'mail.sent': { readonly mail: ComposedMail; readonly rejected: readonly string[] };
  }
}

/**
 * Sends mail through the SMTP server, or else writes it to the data folder.
 *
 * @example
 * await mailer.send({ to: user.email, subject: 'Welcome', template: 'account/mail/welcome', variables: { user } });
 */
export class Mailer {
  /** @internal The error for a missing service names this module. */
  static readonly belfryAddon: string = 'belfry/mail';
  readonly #services: ServiceManager;
  readonly #settings: MailSettings;
  readonly #transport: Transport;
  readonly #test: TestMailbox | undefined;

  /** @internal */
  constructor(services: ServiceManager, settings: MailSettings, test: TestMailbox | undefined) {
    this.#services = services;
    this.#settings = settings;
    this.#transport = new Transport(settings);
    this.#test = test;
  }

  /** @internal */
  static async open(services: ServiceManager): Promise<Mailer> {
    const test = services.has(TEST_MAILBOX) ? services.get<TestMailbox>(TEST_MAILBOX) : undefined;
    return new Mailer(services, await readSettings(services.get(Application), test), test);
  }

  /** Resolves when the server has accepted the mail. It does not retry, so call it in a queued listener. */
  async send(mail: Mail): Promise<void> {
    const application = this.#services.get(Application);
    const dependencies = { view: this.#services.get(View), root: application.root, from: this.#settings.from };
    let isCancelled = false;
    const sending = { mail: await compose(mail, dependencies), cancel: (): void => void (isCancelled = true) };
    await application.events.trigger('mail.sending', this, sending);
    if (isCancelled) return;
    // What the listeners have changed gets the same checks.
    const sent = await compose(sending.mail, dependencies);
    // This is done last, so that the text follows what the listeners have made of the HTML.
    sent.text ??= textOfHtml(sent.html!);

    const rejected = await this.#transport.deliver(sent);
    this.#test?.mails.push(sent);
    if (rejected.length > 0)
      this.#services.get(Logger).warn('The mail server has refused some recipients', { mail: sent.id, rejected });
    try {
      await application.events.trigger('mail.sent', this, { mail: queueable(sent), rejected });
    } catch (error) {
      // If `send` rejected now, a job would send the mail again.
      application.reportError(error, 'a listener of mail.sent');
    }
  }

  /** @internal */
  dispose(): void {
    this.#transport.close();
  }
}

/** A job cannot store bytes. It copies only enumerable properties, so a queued listener gets all but the `content`. */
function queueable(mail: ComposedMail): ComposedMail {
  const attachments = mail.attachments.map((each) =>
    Object.defineProperty({ ...each }, 'content', { enumerable: false }),
  );
  return { ...mail, attachments };
}
