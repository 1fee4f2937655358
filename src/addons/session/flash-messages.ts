import { randomBytes } from 'node:crypto';
import type { HttpRequest, MvcEvent } from '../../index.ts';
import { isBackgroundRequest, isUnseenResponse } from './page-visibility.ts';
import type { SessionDraft } from './session-draft.ts';
import { encodeValue, fieldOf, keysIn } from './session-format.ts';

const CONTAINER = 'belfry.flash';
/** The most messages that are kept, so that a client that never shows them cannot fill its session. */
const MAX_MESSAGES = 20;

/** The messages that each request has taken, by field. */
const taken = new WeakMap<SessionDraft, Map<string, string>>();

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

/** Removes and returns the waiting messages. A background request gets none, so that each message is shown once. */
export function takeMessages(draft: SessionDraft, request: HttpRequest): FlashMessage[] {
  if (isBackgroundRequest(request)) return [];
  return inOrder(draft).map(({ field }) => {
    const text = draft.fields.get(field)!;
    draft.delete(field);
    taken.set(draft, (taken.get(draft) ?? new Map<string, string>()).set(field, text));
    return JSON.parse(text) as FlashMessage;
  });
}

/** Puts the messages that were taken back into the session if nobody will see the response. */
export function keepUnseenMessages(draft: SessionDraft, e: MvcEvent): void {
  const messages = taken.get(draft);
  if (messages === undefined || !isUnseenResponse(e)) return;
  // An action may have passed a message on itself, by adding it again.
  const waiting = new Set(inOrder(draft).map(({ field }) => draft.fields.get(field)));
  for (const [field, text] of messages) if (!waiting.has(text)) draft.restore(field, text);
}

function inOrder(draft: SessionDraft): { position: number; field: string }[] {
  return keysIn(CONTAINER, draft.fields.keys())
    .map(([key, field]) => ({ position: Number.parseInt(key, 10), field }))
    .sort((a, b) => a.position - b.position);
}
