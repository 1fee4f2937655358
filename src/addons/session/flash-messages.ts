import { randomBytes } from 'node:crypto';
import type { SessionDraft } from './session-draft.ts';
import { encodeValue, fieldOf, keysIn } from './session-format.ts';

const CONTAINER = 'belfry.flash';
/** The most messages that are kept, so that a client that never shows them cannot fill its session. */
const MAX_MESSAGES = 20;

/** A message that is kept until a page calls `flashMessages()`. */
export interface FlashMessage {
  /** Such as `info`, `success` or `error`. */
  readonly type: string;
  readonly text: string;
}

/**
 * Stores each message under its own key, so that concurrent requests lose none. The key starts with the message's
 * position.
 */
export function addMessage(draft: SessionDraft, message: FlashMessage): void {
  const waiting = inOrder(draft);
  const field = fieldOf(CONTAINER, `${(waiting.at(-1)?.position ?? 0) + 1}-${randomBytes(6).toString('base64url')}`);
  draft.set(field, encodeValue(field, message));
  for (const oldest of waiting.slice(0, 1 - MAX_MESSAGES)) draft.delete(oldest.field);
}

export function takeMessages(draft: SessionDraft): FlashMessage[] {
  return inOrder(draft).map(({ field }) => {
    const message = JSON.parse(draft.fields.get(field)!) as FlashMessage;
    draft.delete(field);
    return message;
  });
}

function inOrder(draft: SessionDraft): { position: number; field: string }[] {
  return keysIn(CONTAINER, draft.fields.keys())
    .map(([key, field]) => ({ position: Number.parseInt(key, 10), field }))
    .sort((a, b) => a.position - b.position);
}
