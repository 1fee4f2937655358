import { join } from 'node:path';
import { Application, type Config, type Module, type ServiceManager } from 'belfry';
import { Mailer } from './services/mailer.ts';

declare module 'belfry' {
  interface Config {
    mail?: { from?: string; smtpUrl?: string };
  }
}

/** Provides the `Mailer`. */
export default class MailModule implements Module {
  readonly name = 'mail';
  readonly configShape = { mail: { from: 'string', smtpUrl: 'string' } } as const;

  getConfig(): Config {
    return { serviceManager: { providers: [{ token: Mailer, useFactory: createMailer }] } };
  }
}

function createMailer(services: ServiceManager): Mailer {
  const { config, dataDir } = services.get(Application);
  const { from, smtpUrl } = config.mail ?? {};
  return new Mailer({ from: from || 'shop@localhost', smtpUrl, folder: join(dataDir, 'mail') });
}
