import { parseCookie, parseSetCookie, stringifySetCookie } from 'cookie';
import { BelfryError, describeValue, didYouMean, invalidArgument } from '../errors/index.ts';
import { withoutProtoField } from './url-encoded.ts';

/** The attributes of a cookie. */
export interface CookieOptions {
  /** The lifetime in seconds. Without this or `expires`, the cookie lasts until the browser closes. */
  readonly maxAge?: number | undefined;
  readonly expires?: Date | undefined;
  /** The default is `/`. */
  readonly path?: string | undefined;
  readonly domain?: string | undefined;
  /** The default is true, which hides the cookie from scripts. */
  readonly httpOnly?: boolean | undefined;
  /** By default, the cookie is `Secure` if the request came over HTTPS. */
  readonly secure?: boolean | undefined;
  /** The default is `lax`. */
  readonly sameSite?: 'strict' | 'lax' | 'none' | undefined;
  readonly partitioned?: boolean | undefined;
}

const OPTIONS = ['maxAge', 'expires', 'path', 'domain', 'httpOnly', 'secure', 'sameSite', 'partitioned'];
/** Browsers drop a cookie whose name and value are longer than this together. */
const MAX_BYTES = 4096;

export function parseCookies(header: string | undefined): Record<string, string | undefined> {
  return withoutProtoField(parseCookie(header ?? '', { decode: decodeValue }));
}

function decodeValue(text: string): string {
  const value = /^"(.*)"$/.exec(text)?.[1] ?? text;
  try {
    return decodeURIComponent(value);
  } catch {
    return value;
  }
}

/** Returns the value of a `Set-Cookie` header. It throws for a cookie that a browser would silently drop. */
export function serializeCookie(name: string, value: string, options: CookieOptions): string {
  if (typeof name !== 'string') throw invalidArgument("A cookie's name", 'a string', name);
  if (typeof value !== 'string') throw invalidArgument(`The value of the cookie "${name}"`, 'a string', value);
  if (typeof options !== 'object' || options === null)
    throw invalidArgument("A cookie's options", 'an object', options);
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) {
    const hint = didYouMean(unknown, OPTIONS) ?? `The options are ${OPTIONS.join(', ')}.`;
    throw invalidCookie(name, `there is no option "${unknown}"`, hint);
  }
  const { path = '/', httpOnly = true, sameSite = 'lax', domain, partitioned } = options;
  const needsSecure = String(sameSite).toLowerCase() === 'none' || partitioned || /^__(?:Host|Secure)-/i.test(name);
  if (needsSecure && options.secure === false) throw invalidCookie(name, 'its name or options require "secure"');
  if (/^__Host-/i.test(name) && (domain || path !== '/'))
    throw invalidCookie(name, 'a name that starts with __Host- allows no domain, and only the path /');
  let line: string;
  try {
    const attributes = { ...options, path, httpOnly, sameSite, secure: options.secure ?? needsSecure };
    line = stringifySetCookie(name, Buffer.from(value).toString(), attributes as object);
  } catch (error) {
    throw invalidCookie(name, (error as Error).message);
  }
  if (line.split(';', 1)[0]!.length - 1 > MAX_BYTES)
    throw invalidCookie(name, `it is larger than ${MAX_BYTES} bytes`, 'Keep the data in the session instead.');
  return line;
}

/** Whether two `Set-Cookie` values have the same name, domain and path, so that the later replaces the earlier. */
export function isSameCookie(first: string, second: string): boolean {
  const [a, b] = [parseSetCookie(first), parseSetCookie(second)];
  return a.name === b.name && a.domain === b.domain && a.path === b.path && a.partitioned === b.partitioned;
}

function invalidCookie(name: string, reason: string, hint?: string): BelfryError {
  return new BelfryError('BELFRY_INVALID_COOKIE', `The cookie ${describeValue(name)} cannot be set: ${reason}.`, {
    hint,
  });
}
