import { createHash, randomUUID } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { basename, resolve } from 'node:path';
import { BelfryError, type View } from '../../index.ts';
import { mailboxesOf, mailboxOf, oneLine } from './addresses.ts';
import type { Attachment, ComposedMail, Mail, Mailbox } from './mail.ts';

const KEYS = 'to cc bcc replyTo from subject template variables text html attachments headers id'.split(' ');
const ATTACHMENT_KEYS = ['filename', 'content', 'path', 'contentType', 'cid'];
/** These have keys of their own, or follow from the content. As headers, the addresses would bypass their checks. */
const RESERVED_HEADER =
  /^(?:to|cc|bcc|from|sender|reply-to|subject|message-id|mime-version|content-(?:type|transfer-encoding|disposition))$/i;
/** What can be both a file's name and the start of a Message-ID. */
const PLAIN_ID = /^\w[\w-]*(?:\.[\w-]+)*$/;
const MAX_ID_LENGTH = 100;

interface Dependencies {
  readonly view: View;
  /** The folder that the path of an attachment starts from. */
  readonly root: string;
  readonly from: Mailbox;
}

/** Checks a mail, renders its templates and reads its attachments. The result shares no list or map with `mail`. */
export async function compose(mail: Mail, { view, root, from }: Dependencies): Promise<ComposedMail> {
  checkKeys(mail, KEYS, 'A mail');
  checkTexts(mail, ['subject', 'template', 'text', 'html', 'id'], 'a mail');
  if (mail.subject == null) throw invalid('A mail needs a "subject".');
  const [to, cc, bcc] = [mailboxesOf(mail.to, 'to'), mailboxesOf(mail.cc, 'cc'), mailboxesOf(mail.bcc, 'bcc')];
  if (to.length + cc.length + bcc.length === 0) throw invalid('A mail has no recipient.', 'Give it a "to".');
  const attachments: unknown = mail.attachments ?? [];
  if (!Array.isArray(attachments)) throw invalid('The "attachments" of a mail must be a list.');
  return {
    id: plainId(mail.id ?? randomUUID()),
    from: mailboxOf(mail.from ?? from, 'from'),
    to,
    cc,
    bcc,
    replyTo: mailboxesOf(mail.replyTo, 'replyTo'),
    subject: oneLine(mail.subject),
    headers: headersOf(mail.headers ?? {}),
    ...(await bodyOf(mail, view)),
    attachments: await Promise.all((attachments as Attachment[]).map((each) => readAttachment(each, root))),
  };
}

async function bodyOf(
  { template, variables, text, html }: Mail,
  view: View,
): Promise<Pick<ComposedMail, 'text' | 'html'>> {
  if (template == null) {
    if (text == null && html == null) throw invalid('A mail needs a "template", a "text" or an "html".');
    if (variables != null) throw invalid('A mail has "variables", but no "template".');
    return { text: text ?? undefined, html: html ?? undefined };
  }
  if (text != null || html != null)
    throw invalid(
      'A mail has a "template", so it cannot have "text" or "html".',
      `Put the text in ${template}.text.eta.`,
    );
  // With the full name of the text template, the HTML is still looked for beside it, and the text is never sent as HTML.
  const name = template.replace(/(?:\.text)?(?:\.eta)?$/, '');
  const hasText = view.has(`${name}.text`);
  return {
    // If neither template exists, this reports the name as unknown.
    html: hasText && !view.has(name) ? undefined : await view.render(name, variables, { absoluteUrls: true }),
    text: hasText ? await view.render(`${name}.text`, variables, { absoluteUrls: true, format: 'text' }) : undefined,
  };
}

async function readAttachment(attachment: Attachment, root: string): Promise<ComposedMail['attachments'][number]> {
  checkKeys(attachment, ATTACHMENT_KEYS, 'An attachment');
  checkTexts(attachment, ['filename', 'path', 'contentType', 'cid'], 'an attachment');
  const { content, path, contentType, cid } = attachment;
  if ((content == null) === (path == null)) throw invalid('An attachment needs either "content" or "path".');
  const filename = oneLine(attachment.filename ?? (content instanceof File ? content.name : basename(path ?? '')));
  if (filename === '') throw invalid('An attachment needs a "filename".');
  if (contentType != null && !/^[\w.+-]+\/[\w.+-]+(?:;[ -~]*)?$/.test(contentType))
    throw invalid('The "contentType" of an attachment must look like "application/pdf".');
  if (cid != null && !/^[\w.@-]+$/.test(cid))
    throw invalid('The "cid" of an attachment may have only letters, digits and the characters _ . @ -');
  return {
    filename,
    content: path == null ? await bytesOf(content) : await read(resolve(root, path)),
    contentType,
    cid,
  };
}

async function bytesOf(content: unknown): Promise<Uint8Array> {
  if (typeof content === 'string') return Buffer.from(content);
  if (content instanceof Uint8Array) return content;
  if (content instanceof Blob) return Buffer.from(await content.arrayBuffer());
  throw invalid('The "content" of an attachment must be a string, a Buffer or a Blob.');
}

function read(file: string): Promise<Uint8Array> {
  return readFile(file).catch((cause: Error) => {
    throw new BelfryError('BELFRY_INVALID_MAIL', `An attachment cannot be read: ${cause.message}`, {
      hint: "A relative path starts from the application's root.",
      cause,
    });
  });
}

function headersOf(headers: unknown): Record<string, string> {
  if (typeof headers !== 'object' || Symbol.iterator in headers!)
    throw invalid('The "headers" of a mail must be a plain object.');
  return Object.fromEntries(
    Object.entries(headers!).map(([name, value]) => {
      if (!/^[a-z][\w-]*$/i.test(name)) throw invalid(`${JSON.stringify(name)} is not the name of a header.`);
      if (RESERVED_HEADER.test(name))
        throw invalid(`The "headers" of a mail cannot have "${name}".`, `Use the mail's own keys: ${KEYS.join(', ')}.`);
      if (typeof value !== 'string') throw invalid(`The header "${name}" of a mail must be a string.`);
      return [name, oneLine(value)];
    }),
  );
}

/** Any other id is replaced by its hash, so that equal ids stay equal and different ones stay different. */
function plainId(id: string): string {
  if (id === '') throw invalid('The "id" of a mail is empty.', 'Leave it out to get a random one.');
  return id.length <= MAX_ID_LENGTH && PLAIN_ID.test(id)
    ? id
    : createHash('sha256').update(id).digest('hex').slice(0, 32);
}

function checkKeys(value: unknown, known: readonly string[], subject: string): void {
  if (typeof value !== 'object' || value === null) throw invalid(`${subject} must be an object.`);
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown !== undefined)
    throw invalid(`${subject} has the unknown key "${unknown}".`, `Its keys are: ${known.join(', ')}.`);
}

/** nodemailer would read an object such as `{ path }` as a file to send. */
function checkTexts<Value extends object>(value: Value, keys: readonly (keyof Value & string)[], owner: string): void {
  const key = keys.find((each) => value[each] != null && typeof value[each] !== 'string');
  if (key === undefined) return;
  throw invalid(
    `The "${key}" of ${owner} must be a string.`,
    value[key] instanceof Promise ? 'Write "await" before it.' : undefined,
  );
}

function invalid(problem: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_MAIL', problem, { hint });
}
