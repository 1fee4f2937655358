// A browser that opens several tabs at once, before it has a CSRF cookie, gets a different secret for each tab and keeps
// only the last one. The tokens of the other tabs match no cookie. So a first secret records when it was created, and
// its tokens repeat that time under the application's signature. Such a token is accepted with another first secret of
// about the same time, but only if the browser confirms that the request comes from this origin.
import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { HttpRequest } from '../../index.ts';

/** How far apart the responses to tabs that were opened together may be. */
const WINDOW_MS = 60_000;
/** The format's version, and the time in base 36. A secret from a login or a logout has no such prefix. */
const FIRST_SECRET = /^first1_([a-z\d]{9})_/;
/** The plain token, the format's version, the time and the signature. */
const STAMPED_TOKEN = /^([\w-]+)_first1_([a-z\d]{9})_([\w-]{43})$/;

export function createFirstSecret(): string {
  return `first1_${Date.now().toString(36).padStart(9, '0')}_${randomBytes(18).toString('base64url')}`;
}

/** Adds the signed time to a token of a first secret. Returns any other token unchanged. */
export function stampToken(token: string, secret: string, key: string): string {
  const time = FIRST_SECRET.exec(secret)?.[1];
  return time === undefined ? token : `${token}_first1_${time}_${sign(token, time, key)}`;
}

export function withoutStamp(token: string): string {
  return STAMPED_TOKEN.exec(token)?.[1] ?? token;
}

/** Whether the token belongs to a tab that was opened together with the one whose secret is in the cookie. */
export function isFromSiblingTab(
  request: HttpRequest,
  token: string,
  secret: string,
  keys: readonly string[],
): boolean {
  const [, plain, time, signature] = STAMPED_TOKEN.exec(token) ?? [];
  const secretTime = FIRST_SECRET.exec(secret)?.[1];
  if (time === undefined || secretTime === undefined || !isSameOrigin(request)) return false;
  if (Math.abs(Number.parseInt(time, 36) - Number.parseInt(secretTime, 36)) > WINDOW_MS) return false;
  return keys.some((key) => timingSafeEqual(Buffer.from(sign(plain!, time, key)), Buffer.from(signature!)));
}

/** A page cannot set either header. Browsers send `Sec-Fetch-Site` only over HTTPS and to localhost. */
function isSameOrigin({ headers, scheme, host }: HttpRequest): boolean {
  const site = headers['sec-fetch-site'];
  return site === undefined ? headers.origin === `${scheme}://${host}` : site === 'same-origin';
}

function sign(token: string, time: string, key: string): string {
  return createHmac('sha256', key).update(`csrf-first1.${time}.${token}`).digest('base64url');
}
