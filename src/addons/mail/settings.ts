import { join } from 'node:path';
import { type Application, BelfryError } from '../../index.ts';
import { loadPeer } from '../peers/index.ts';
import { isAddress } from './addresses.ts';
import type { Mailbox, TestMailbox } from './mail.ts';

export interface MailSettings {
  readonly from: Mailbox;
  /** Without it, each mail is written to `folder`. */
  readonly smtpUrl: string | undefined;
  readonly folder: string;
}

/** Reads and checks the section `mail` and its variables. */
export async function readSettings(application: Application, test: TestMailbox | undefined): Promise<MailSettings> {
  const { smtpUrl = process.env.SMTP_URL, from } = application.config.mail ?? {};
  const folder = join(application.dataDir, 'mail');
  if (smtpUrl) checkUrl(smtpUrl);
  else if (smtpUrl !== false && process.env.NODE_ENV === 'production' && test === undefined) {
    application.reportMistake(
      new BelfryError(
        'BELFRY_NO_MAIL_SERVER',
        `NODE_ENV is "production", but no mail server is set, so mail is only written to ${folder}.`,
        {
          hint: 'Set SMTP_URL. If you do want files, set mail.smtpUrl to false.',
        },
      ),
    );
  }
  return {
    from: await senderOf(from || defaultSender(application)),
    smtpUrl: test?.allowsServer === false ? undefined : smtpUrl || undefined,
    folder,
  };
}

export function defaultSender(application: Application): string {
  return process.env.MAIL_FROM || `noreply@${hostOf(application)}`;
}

function checkUrl(url: string): void {
  if (
    /^smtps?:\/\//i.test(url) &&
    URL.canParse(url) &&
    new URL(url).hostname &&
    new URL(url).pathname.length <= 1 &&
    !url.includes('#')
  )
    return;
  // The message leaves the value out, because it may contain a password.
  throw new BelfryError('BELFRY_INVALID_CONFIG', 'SMTP_URL or mail.smtpUrl is not the URL of a mail server.', {
    hint: 'Write it like "smtps://user:password@mail.example.com", or with smtp:// for STARTTLS. Percent-encode / # ? and % in the password.',
  });
}

/** The operator writes this setting, so it may have a name: `Shop <shop@example.com>`. */
async function senderOf(text: string): Promise<Mailbox> {
  // Loading this small part shows at boot that nodemailer is installed. The rest is loaded for the first mail.
  const { default: parse } = await loadPeer('nodemailer', 'belfry/mail', () => import('nodemailer/lib/addressparser'));
  const [first, ...others] = parse(text, { flatten: true });
  if (others.length === 0 && isAddress(first?.address)) return { name: first.name, address: first.address };
  throw new BelfryError(
    'BELFRY_INVALID_CONFIG',
    `MAIL_FROM or mail.from is ${JSON.stringify(text)}, which is not one mail address.`,
    {
      hint: `Write it like 'shop@example.com' or '"Bells, Inc." <shop@example.com>'.`,
    },
  );
}

function hostOf({ config }: Application): string {
  const url = config.http?.baseUrl || process.env.APP_URL || '';
  const host = URL.canParse(url) ? new URL(url).hostname : '';
  return isAddress(`noreply@${host}`) ? host : 'localhost';
}
