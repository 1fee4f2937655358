import type { FastifyCookie } from '@fastify/cookie';

export { CookieSigner } from './cookie-signer.ts';

/** The decorations and `onRequest` hooks that a Fastify plugin adds to a server. */
export interface CapturedPlugin<Decorations> {
  readonly decorations: Decorations;
  readonly hooks: readonly ((request: object, reply: object, next: (error?: Error) => void) => unknown)[];
}

/**
 * Runs a Fastify plugin against a fake server, and returns what the plugin added. A listener then calls the part that
 * it needs. On the real server, the plugin would run for every request, and would refuse requests outside the
 * lifecycle, where Belfry's tools cannot show it.
 */
export async function capturePlugin<Decorations = unknown>(
  plugin: (server: never, options: never, done: (error?: Error) => void) => unknown,
  options: object,
): Promise<CapturedPlugin<Decorations>> {
  const decorations: Record<PropertyKey, unknown> = {};
  const hooks: unknown[] = [];
  const decorate = (name: PropertyKey, value: unknown): unknown => (decorations[name] = value);
  const fakeServer = {
    decorate,
    decorateRequest: decorate,
    decorateReply: decorate,
    hasReplyDecorator: () => false,
    addHook: (name: string, hook: unknown) => name === 'onRequest' && hooks.push(hook),
    options() {},
  };
  await plugin(fakeServer as never, options as never, rethrow);
  return { decorations, hooks } as CapturedPlugin<Decorations>;
}

/** Loads `@fastify/cookie`. Its `parse` and `serialize` work only after the plugin has run once. */
export async function loadCookieLibrary(): Promise<FastifyCookie> {
  const { fastifyCookie } = await import('@fastify/cookie');
  await capturePlugin(fastifyCookie, {});
  return fastifyCookie;
}

/**
 * Returns the value of every cookie with this name, in the order of the header. A browser sends several if they were
 * set with different paths or domains, and `parse` alone returns only the first.
 */
export function cookieValues(library: FastifyCookie, header: string | undefined, name: string): string[] {
  if (!header?.includes(name)) return [];
  const values: string[] = [];
  for (const pair of header.split(';')) {
    const value = pair.includes(name) ? library.parse(pair.trim())[name] : undefined;
    if (value !== undefined && !values.includes(value)) values.push(value);
  }
  return values;
}

export function rethrow(error?: Error): void {
  if (error) throw error;
}
