import type { Message } from './message.ts';

const VERSION = 1;

/** Returns a message as it is stored in Redis: JSON, with the version of the format in `v`. */
export function encodeMessage(message: Message): string {
  return JSON.stringify({ v: VERSION, ...message });
}

/** A message that this version cannot read counts as lost. */
export function decodeMessage(text: string | undefined): Message {
  try {
    const { v, ...message } = JSON.parse(text!) as Message & { v: number };
    if (v === VERSION && ['event', 'logout'].includes(message.kind)) return message;
  } catch {
    // It is treated like an unknown version.
  }
  return { kind: 'reset' };
}
