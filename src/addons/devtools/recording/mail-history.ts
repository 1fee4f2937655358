import { randomBytes } from 'node:crypto';
import type { BaseEvent, EventObserver } from '../../../index.ts';
import type { ComposedMail } from '../../mail/internal.ts';

const MAX_MAILS = 50;

export interface MailRecord {
  readonly id: string;
  readonly time: Date;
  readonly mail: ComposedMail;
}

/** Keeps the latest mails that `belfry/mail` has sent. */
export class MailHistory implements EventObserver {
  /** Newest first. */
  readonly records: MailRecord[] = [];

  trigger(event: BaseEvent, _listeners: unknown, run: () => unknown): unknown {
    const mail = event.name === 'mail.sent' ? (event.params.mail as ComposedMail | undefined) : undefined;
    // An application may have an event of its own with this name.
    if (Array.isArray(mail?.replyTo) && Array.isArray(event.params.rejected)) {
      this.records.unshift({ id: randomBytes(4).toString('hex'), time: new Date(), mail });
      this.records.splice(MAX_MAILS);
    }
    return run();
  }
}
