import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { belfry, CHECKOUT, expectSuccess, newApp } from '../run-belfry.ts';
import { linkPackages } from './link-packages.ts';

export const make = (root: string, line: string) => belfry(['make', ...line.split(' '), '--no-install'], root);

/** A new application after these `make` commands, with the drivers of all three databases. */
export async function appAfter(...lines: string[]) {
  const root = await newApp();
  for (const line of lines) expectSuccess(await make(root, line));
  linkPackages(root);
  for (const name of ['pg', 'mysql2'])
    symlinkSync(join(CHECKOUT, 'node_modules', name), join(root, 'node_modules', name));
  return root;
}

/** A client that keeps its cookies, and posts forms with a CSRF token. */
export class Visitor {
  readonly #cookies = new Map<string, string>();

  constructor(readonly origin: string) {}

  async get(path: string, init: { method?: string; body?: string | FormData; headers?: object } = {}) {
    const cookie = [...this.#cookies].map((pair) => pair.join('=')).join('; ');
    const response = await fetch(this.origin + path, {
      ...init,
      headers: { cookie, ...init.headers },
      redirect: 'manual',
    });
    for (const line of response.headers.getSetCookie()) {
      const [, name, value] = /^([^=]+)=([^;]*)/.exec(line)!;
      this.#cookies.set(name, value);
    }
    const { status, headers } = response;
    return { status, headers, location: headers.get('location')!, body: await response.text() };
  }

  async submit(path: string, fields: Record<string, string | File | undefined> = {}) {
    const body = new FormData();
    body.set('_csrf', await this.token());
    for (const [name, value] of Object.entries(fields)) if (value !== undefined) body.set(name, value);
    return this.get(path, { method: 'POST', body });
  }

  async json(method: string, path: string, value?: object, headers = {}) {
    const { status, body } = await this.get(path, {
      method,
      ...(value && { body: JSON.stringify(value) }),
      headers: { ...(value && { 'content-type': 'application/json' }), ...headers },
    });
    return { status, body: body && JSON.parse(body) };
  }

  async token() {
    return /name="_csrf" value="([^"]+)"/.exec((await this.get('/forgot-password')).body)![1];
  }

  async register(email: string) {
    await this.submit('/register', { email, password: 'a long password' });
    return this;
  }
}
