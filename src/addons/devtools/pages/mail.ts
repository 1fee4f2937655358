import type { ComposedMail, Mailbox } from '../../mail/internal.ts';
import type { MailRecord } from '../recording/mail-history.ts';
import { html, type Markup } from './html.ts';
import type { PageContent } from './layout.ts';
import { clockTime, section } from './parts.ts';

/** A mail's HTML is shown in a frame that runs no script and has no access to the site. */
export const MAIL_POLICY =
  "sandbox allow-popups allow-popups-to-escape-sandbox; default-src 'none'; style-src 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'self'";

export function mailsPage(records: readonly MailRecord[], base: string): PageContent {
  const row = ({ id, time, mail }: MailRecord): Markup =>
    html`<tr>
      <td class="quiet">${clockTime(time)}</td>
      <td class="main"><a href="${base}/mail/${id}">${mail.subject || '(no subject)'}</a></td>
      <td>${listed([...mail.to, ...mail.cc, ...mail.bcc])}</td>
    </tr>`;
  const table = html`<table>
    <thead>
      <tr>
        <th>At</th>
        <th>Subject</th>
        <th>To</th>
      </tr>
    </thead>
    <tbody>
      ${records.map(row)}
    </tbody>
  </table>`;
  return {
    title: 'Mail',
    tab: 'Mail',
    body: html`<h1>Mail</h1>
      <p class="lead">What this process has sent through belfry/mail, the latest first.</p>
      ${records.length === 0 ? html`<p class="empty">No mail yet.</p>` : table}`,
  };
}

export function mailPage({ id, mail }: MailRecord, base: string): PageContent {
  const { from, to, cc, bcc, replyTo, subject, text, attachments } = mail;
  const headers = {
    From: listed([from]),
    To: listed(to),
    Cc: listed(cc),
    Bcc: listed(bcc),
    'Reply-To': listed(replyTo),
    Id: mail.id,
    ...mail.headers,
  };
  const files = attachments.map(({ filename, content }): [string, string] => [filename, `${content.byteLength} bytes`]);
  return {
    title: subject,
    tab: 'Mail',
    body: html`<h1>${subject}</h1>
      ${section(
        'Headers',
        Object.entries(headers).filter(([, value]) => value !== ''),
      )}
      ${files.length > 0 && section('Attachments', files)}
      ${
        mail.html !== undefined &&
        html`<h2>HTML</h2>
          <iframe title="The HTML of the mail" src="${base}/mail/${id}/html"></iframe>`
      }
      ${
        text !== undefined &&
        html`<h2>Text</h2>
          <pre>${withLinks(text)}</pre>`
      }`,
  };
}

/** The mail's HTML with its embedded images. Its links open in a new tab. */
export function mailPreview({ html: source = '', attachments }: ComposedMail): string {
  const withImages = source.replaceAll(/cid:([\w.@-]+)/g, (reference, cid) => {
    const image = attachments.find((each) => each.cid === cid);
    if (image === undefined) return reference;
    // Browsers recognize every format but SVG by its content.
    const type = image.filename.endsWith('.svg') ? 'image/svg+xml' : 'image/png';
    return `data:${type};base64,${Buffer.from(image.content).toString('base64')}`;
  });
  return `${withImages}<base target="_blank">`;
}

function withLinks(text: string): (Markup | string)[] {
  return text
    .split(/(https?:\/\/[^\s<>]*[^\s<>.,)])/)
    .map((part, index) => (index % 2 ? html`<a href="${part}">${part}</a>` : part));
}

function listed(mailboxes: readonly Mailbox[]): string {
  return mailboxes.map(({ name, address }) => (name ? `${name} <${address}>` : address)).join(', ');
}
