import { CONFIG_DEFAULTS } from '../../conventions/index.ts';
import type { Application, Config, ConfigShape, Module } from '../../index.ts';
import { Mailer } from './mailer.ts';
import { defaultSender } from './settings.ts';

declare module '../../index.ts' {
  interface Config {
    mail?: {
      /** The sender, such as `Shop <shop@example.com>`. The default is `MAIL_FROM`. */
      from?: string | undefined;
      /**
       * For example `smtps://user:password@mail.example.com`. The default is `SMTP_URL`. With `false`, mail is written
       * to files, even in production.
       */
      smtpUrl?: string | false | undefined;
    };
  }
}

/** Provides the service `Mailer`. */
export class MailModule implements Module {
  readonly name: string = 'belfry/mail';
  readonly configShape: Readonly<Record<string, ConfigShape>> = {
    mail: { from: 'string', smtpUrl: (value) => typeof value === 'string' || value === false || 'a URL, or false' },
  };

  /** @internal */
  [CONFIG_DEFAULTS](application: Application): Config {
    const { SMTP_URL: smtpUrl } = process.env;
    return { mail: { from: defaultSender(application), ...(smtpUrl && { smtpUrl }) } };
  }

  getConfig(): Config {
    return {
      serviceManager: { providers: [{ token: Mailer, useFactory: async (services) => Mailer.open(services) }] },
    };
  }
}
