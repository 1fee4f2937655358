/** One address with its owner's name, which may be empty. */
export interface Mailbox {
  name: string;
  address: string;
}

/** A string is one bare address. It is never read as a list or as `Name <address>`, so a user's text cannot add a recipient. */
export type Address = string | { name?: string | null | undefined; address: string };

export type Attachment = {
  /** The default is the name of the file. */
  filename?: string | undefined;
  /** The default follows from `filename`. */
  contentType?: string | undefined;
  /** Embeds it, so that the HTML can show it as `<img src="cid:...">`. */
  cid?: string | undefined;
} & ({ content: string | Uint8Array | Blob; path?: undefined } | { path: string; content?: undefined });

/** What `Mailer.send` takes. It needs a recipient, and a `template`, `text` or `html`. */
export interface Mail {
  to?: Address | readonly Address[] | undefined;
  cc?: Address | readonly Address[] | undefined;
  bcc?: Address | readonly Address[] | undefined;
  replyTo?: Address | readonly Address[] | undefined;
  /** The default is `mail.from`. */
  from?: Address | undefined;
  subject: string;
  /** `<template>.eta` gives the HTML, and `<template>.text.eta` the text. One of them is enough. */
  template?: string | undefined;
  variables?: object | undefined;
  text?: string | undefined;
  html?: string | undefined;
  attachments?: readonly Attachment[] | undefined;
  /** More headers, such as `List-Unsubscribe`. */
  headers?: Readonly<Record<string, string>> | undefined;
  /** It becomes the Message-ID, by which mailboxes detect a duplicate. In a queued listener, pass `e.id`. */
  id?: string | undefined;
}

/** A mail whose templates are rendered and whose attachments are read. */
export interface ComposedMail {
  id: string;
  from: Mailbox;
  to: Mailbox[];
  cc: Mailbox[];
  bcc: Mailbox[];
  replyTo: Mailbox[];
  subject: string;
  text: string | undefined;
  html: string | undefined;
  attachments: { filename: string; content: Uint8Array; contentType: string | undefined; cid: string | undefined }[];
  headers: Record<string, string>;
}

/** The service through which `belfry/testing` collects mail. */
export interface TestMailbox {
  readonly mails: ComposedMail[];
  /** Whether the test itself has named a mail server. */
  readonly allowsServer: boolean;
}
