import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';

/** The start of every token. It holds the format's version, and lets the logger and secret scanners recognise a token. */
export const TOKEN_PREFIX = 'belfry1_';
/** The prefix, the id, and 256 random bits. */
const TOKEN = /^belfry1_([\da-f]{24})_[\da-f]{64}$/;
const ID = /^[\da-f]{24}$/;

export function createToken(): { id: string; token: string } {
  const id = randomBytes(12).toString('hex');
  return { id, token: `${TOKEN_PREFIX}${id}_${randomBytes(32).toString('hex')}` };
}

/** Returns `undefined` if the token is malformed. */
export function idOfToken(token: string): string | undefined {
  return TOKEN.exec(token)?.[1];
}

export function isTokenId(id: unknown): id is string {
  return typeof id === 'string' && ID.test(id);
}

/** A fast hash is enough, because a token cannot be guessed. */
export function hashToken(token: string): string {
  return `$sha256$v=1$${createHash('sha256').update(token).digest('hex')}`;
}

export function matchesHash(token: string, hash: string): boolean {
  const [given, stored] = [Buffer.from(hashToken(token)), Buffer.from(hash)];
  return given.length === stored.length && timingSafeEqual(given, stored);
}
