import type { LightMyRequestResponse } from '../http/index.ts';

interface Cookie {
  readonly name: string;
  readonly value: string;
  readonly path: string;
  readonly expiresAt: number;
}

/** The cookies of one client for one site. It respects their paths and expiry times. */
export class CookieJar {
  readonly #cookies = new Map<string, Cookie>();

  store(response: LightMyRequestResponse, requestPath: string): void {
    for (const { name, value, path, maxAge, expires } of response.cookies) {
      const cookie = {
        name,
        value,
        path: path ?? (requestPath.slice(0, requestPath.lastIndexOf('/')) || '/'),
        expiresAt: maxAge === undefined ? (expires?.getTime() ?? Infinity) : Date.now() + maxAge * 1000,
      };
      this.#cookies.set(`${name};${cookie.path}`, cookie);
    }
  }

  /**
   * Returns the unexpired cookies by name. With `path`, it returns only those that a request to that path would send.
   */
  valuesFor(path?: string): Record<string, string> {
    const sent = [...this.#cookies.values()].filter(
      (cookie) => cookie.expiresAt > Date.now() && (path === undefined || covers(cookie.path, path)),
    );
    return Object.fromEntries(
      sent.sort((a, b) => a.path.length - b.path.length).map(({ name, value }) => [name, value]),
    );
  }
}

function covers(cookiePath: string, path: string): boolean {
  return path === cookiePath || path.startsWith(cookiePath.endsWith('/') ? cookiePath : `${cookiePath}/`);
}
