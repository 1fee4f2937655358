import { join } from 'node:path';
import Negotiator from 'negotiator';

export type Coding = 'br' | 'gzip';

/** The codings that `belfry build` writes, the best one first. */
export const CODINGS: readonly Coding[] = ['br', 'gzip'];

/**
 * Returns the path of a compressed copy, relative to the application's root. The name is the original's fingerprint, so
 * a copy cannot be out of date, and no file of the application can be mistaken for one.
 */
export function compressedCopyPath(fingerprint: string, coding: Coding): string {
  return join('.compressed', `${fingerprint}.${coding === 'gzip' ? 'gz' : coding}`);
}

let last: { readonly header: string | undefined; readonly codings: readonly Coding[] } = {
  header: undefined,
  codings: [],
};

/** Returns the codings that a client prefers to none, in its order. Nearly all clients send the same header. */
export function acceptedCodings(header: string | undefined): readonly Coding[] {
  if (header === undefined) return [];
  if (header === last.header) return last.codings;
  const offered = [...CODINGS, 'identity'];
  const negotiator = new Negotiator({ headers: { 'accept-encoding': header } });
  // The declarations lack the option `preferred`, which decides between codings of equal weight.
  const rank = negotiator.encodings as (offered: string[], options: { preferred: string[] }) => string[];
  const ranked = rank.call(negotiator, offered, { preferred: offered });
  const end = ranked.indexOf('identity');
  last = { header, codings: (end === -1 ? ranked : ranked.slice(0, end)) as Coding[] };
  return last.codings;
}
