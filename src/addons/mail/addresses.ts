import { BelfryError } from '../../index.ts';
import type { Mailbox } from './mail.ts';

const MAX_LENGTH = 254;
/** Letters of any script, but nothing that separates addresses or starts a comment. */
const ADDRESS = /^[^\s\p{C}"(),:;<>@[\\\]]+@[\p{L}\p{M}\p{N}_-]+(?:\.[\p{L}\p{M}\p{N}_-]+)*$/u;
/** Some servers decode this in an address, and then deliver to another one. */
const ENCODED_WORD = /=\?[^?]*\?[bq]\?/i;

export function isAddress(text: unknown): text is string {
  return typeof text === 'string' && text.length <= MAX_LENGTH && ADDRESS.test(text) && !ENCODED_WORD.test(text);
}

/** Replaces line ends and other control characters, which have no place in a header. */
export function oneLine(text: string): string {
  return text.replaceAll(/[\p{Cc}\u2028\u2029]+/gu, ' ').trim();
}

export function mailboxesOf(given: unknown, key: string): Mailbox[] {
  if (given == null) return [];
  return (Array.isArray(given) ? given : [given]).map((each) => mailboxOf(each, key));
}

export function mailboxOf(given: unknown, key: string): Mailbox {
  const { name, address } = (typeof given === 'string' ? { address: given } : Object(given)) as Record<string, unknown>;
  const trimmed = typeof address === 'string' ? address.trim() : address;
  if (isAddress(trimmed) && (name == null || typeof name === 'string'))
    return { name: oneLine(name ?? ''), address: trimmed };
  const shown = typeof address === 'string' && !isAddress(trimmed) ? JSON.stringify(address.slice(0, 100)) : 'a value';
  throw new BelfryError('BELFRY_INVALID_ADDRESS', `In the "${key}" of a mail, ${shown} is not one mail address.`, {
    hint: `Write 'ada@example.com', or { name: 'Ada', address: 'ada@example.com' }.${key === 'from' ? '' : ' Put several in a list.'}`,
  });
}
