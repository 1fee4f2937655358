// The types that devtools and `belfry/testing` use. Importing them loads nothing of the add-on.
export type { ComposedMail, Mailbox, TestMailbox } from './mail.ts';
