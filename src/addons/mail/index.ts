// The entry `belfry/mail`.
export type { ComposedMail, Mail } from './mail.ts';
export { MailModule } from './mail-module.ts';
export { Mailer } from './mailer.ts';
